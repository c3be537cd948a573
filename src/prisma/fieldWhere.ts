import type { InPredicate, NullPredicate, OrderPredicate, Value } from '../condition/Predicate.js';
import type { PropertyType } from '../condition/Shape.js';
import { everyRow, noRow, type PrismaModel } from './models.js';

/** A test of one field. In SQL it is true or false, never null, so `NOT` is its exact complement. */
export function fieldWhere(
  test: InPredicate | OrderPredicate | NullPredicate,
  model: PrismaModel,
): object {
  const { property, type } = test;
  // Prisma refuses to compare a required field with null.
  const isOptional = model.optional?.includes(property) ?? false;
  const compare = (filter: object): object => ({
    [property]: isOptional ? { ...filter, not: null } : filter,
  });
  const anyValue = (): object => (isOptional ? compare({}) : everyRow(model));
  const limit = limitOf(model, property);
  const fits = (value: Value): boolean =>
    type !== 'integer' || (BigInt(value) >= -limit && BigInt(value) < limit);

  switch (test.kind) {
    case 'null':
      return isOptional ? { [property]: null } : noRow(model);
    case 'in': {
      const values = test.values.filter(fits).map((value) => toOperand(value, type));
      if (values.length === 0) return noRow(model);
      if (values.length === 1) return compare({ equals: values[0] });
      // A Boolean field has no `in`, and no third value.
      return type === 'boolean' ? anyValue() : compare({ in: values });
    }
    case 'order': {
      if (fits(test.value)) return compare({ [test.order]: toOperand(test.value, type) });
      const isAboveAll = BigInt(test.value) > 0n;
      const asksForLess = test.order === 'lt' || test.order === 'lte';
      return isAboveAll === asksForLess ? anyValue() : noRow(model);
    }
  }
}

/** An integer field holds from minus this, to one less than this. Any other operand is an error. */
function limitOf({ bigInt, smallInt }: PrismaModel, field: string): bigint {
  if (bigInt?.includes(field)) return 2n ** 63n;
  return smallInt?.includes(field) ? 2n ** 15n : 2n ** 31n;
}

function toOperand(value: Value, type: PropertyType): Value | bigint | Date {
  if (type === 'date') return new Date(Number(value));
  return type === 'integer' && typeof value === 'string' ? BigInt(value) : value;
}
