import type { PropertyType } from '../condition/Link.js';
import type {
  AnyFilter,
  InPredicate,
  NullPredicate,
  OrderPredicate,
  OverlapPredicate,
  Predicate,
  PrefixPredicate,
  Value,
} from '../condition/Predicate.js';
import { assertIsFor } from '../sql/assertIsFilter.js';
import {
  A_LIST_OF_NAMES,
  A_NAME,
  assertOptions,
  oneOf,
  type OptionRule,
} from '../support/assertOptions.js';
import { didYouMean } from '../support/didYouMean.js';
import { isObject, own, quote } from '../support/values.js';
import { amongTimes, timeInOrder } from './times.js';
import { unroll } from './unroll.js';

/** What a `where` depends on in a Prisma model, and the generated client does not tell. */
export interface PrismaModel {
  /** The scalar fields that are marked `?`. */
  readonly optional?: readonly string[];
  /** The fields that hold more than 32 bits, such as those of type `BigInt`. */
  readonly bigInt?: readonly string[];
  /** The fields that are marked `@db.SmallInt`, on PostgreSQL. */
  readonly smallInt?: readonly string[];
  /** The fields that Prisma compares otherwise than the guard, such as a `@db.Time`. Comparing one throws. */
  readonly inexact?: readonly string[];
  /** The id field, or one field of a composite id. The default is `id`. */
  readonly id?: string;
  /** How many times a filter follows a tree from one row. Past that it picks too few rows. */
  readonly maxDepth?: number;
  /** The datasource's provider. Only on `postgresql` is `startsWith` exact, so it throws on any other. */
  readonly provider?: string;
}

/** By the name of the entity. */
export type PrismaModels = Readonly<Record<string, PrismaModel>>;

/** The guard follows no more levels than this. */
const DEEPEST = 100;

const A_DEPTH: OptionRule = [
  `a whole number from 1 to ${DEEPEST}`,
  (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= DEEPEST,
];

const OPTIONS = {
  optional: A_LIST_OF_NAMES,
  bigInt: A_LIST_OF_NAMES,
  smallInt: A_LIST_OF_NAMES,
  inexact: A_LIST_OF_NAMES,
  id: A_NAME,
  maxDepth: A_DEPTH,
  provider: oneOf('postgresql', 'cockroachdb', 'mysql', 'sqlite', 'sqlserver', 'mongodb'),
};

/** Fits the `where` of any model. It names no field itself, so a spread beside one keeps both. */
export interface PrismaWhere {
  AND: object[];
}

/** What Prisma takes in one query on MySQL. It takes fewer on every other database. */
const MAX_VALUES = 65_535;
/** Well under Prisma's lowest limit, SQLite's 999, since the rest of the query has values too. */
const MANY_VALUES = 100;

/**
 * The filter as a Prisma `where`. Properties and relations are named like the models' fields. `entity` is
 * the one whose model the query reads: a filter for any other is refused.
 */
export function toPrisma(filter: AnyFilter, models: PrismaModels, entity?: string): PrismaWhere {
  if (!isObject(filter) || typeof filter.entity !== 'string') {
    throw new TypeError('toPrisma: expected a filter. Did you await scope.filter()?');
  }
  if (!isObject(models)) {
    throw new TypeError('toPrisma: expected models, such as { Post: { optional: ["ownerId"] } }.');
  }
  assertIsFor('toPrisma', filter, entity);
  const model = modelOf(models, filter.entity);
  const condition = unroll(
    filter.condition,
    filter.entity,
    (name) => modelOf(models, name).maxDepth,
  );
  if (condition === false) {
    // Each key says it alone, so a spread that overwrites one of them opens nothing.
    const nothing = { AND: [noRow(model)], OR: [noRow(model)], NOT: everyRow(model) };
    return nothing;
  }

  const where = toWhere(condition, model, models);
  const count = countValues(condition);
  if (count > MAX_VALUES) {
    throw new RangeError(
      `toPrisma: the filter of ${quote(filter.entity)} has ${count} values, more than Prisma takes in ` +
        'one query. Write the rule with a relation instead of a list, or use "fieldgate/sql".',
    );
  }
  // Past the database's limit, Prisma runs a query once for each part of a list and joins the
  // results, which repeats rows under `OR`. It refuses instead if the query has a `notIn`.
  return { AND: count > MANY_VALUES ? [where, everyRow(model)] : [where] };
}

function toWhere(condition: Predicate, model: PrismaModel, models: PrismaModels): object {
  if (typeof condition === 'boolean') return condition ? everyRow(model) : noRow(model);
  const walk = (part: Predicate): object => toWhere(part, model, models);
  switch (condition.kind) {
    case 'and':
      return { AND: condition.conditions.map(walk) };
    case 'or':
      return { OR: condition.conditions.map(walk) };
    case 'not':
      return { NOT: walk(condition.condition) };
    case 'related': {
      const related = modelOf(models, condition.entity);
      assertIsExact(model, condition.from);
      assertIsExact(related, condition.to);
      const inner = toWhere(condition.condition, related, models);
      return { [condition.relation]: condition.isMany ? { some: inner } : { is: inner } };
    }
    case 'in':
    case 'order':
    case 'null':
      return fieldWhere(condition, model);
    case 'prefix':
      return prefixWhere(condition, model);
    case 'overlap':
      return listWhere(condition, model);
    case 'pair':
      throw new TypeError(
        `toPrisma: the filter compares ${quote(condition.property)} with the property ` +
          `${quote(condition.other)}, which it cannot do as the guard does. Use "fieldgate/sql".`,
      );
    default:
      throw new TypeError('toPrisma: the condition is not one that scope.filter() made.');
  }
}

/** A test of one field. In SQL it is true or false, never null, so `NOT` is its exact complement. */
function fieldWhere(
  test: InPredicate | OrderPredicate | NullPredicate,
  model: PrismaModel,
): object {
  const { property, type } = test;
  if (test.kind !== 'null') assertIsExact(model, property);
  // Prisma refuses to compare a required field with null.
  const isOptional = model.optional?.includes(property) ?? false;
  const compare = (filter: object): object => ({
    [property]: isOptional ? { ...filter, not: null } : filter,
  });
  const anyValue = (): object => (isOptional ? compare({}) : everyRow(model));
  const fits = fitsField.bind(undefined, model, test);

  switch (test.kind) {
    case 'null':
      return isOptional ? { [property]: null } : noRow(model);
    case 'in': {
      const values = test.values.filter(fits).map((value) => toOperand(value, type));
      if (values.length === 0) return noRow(model);
      if (type === 'date') return amongTimes(test.values as number[], compare);
      if (values.length === 1) return compare({ equals: values[0] });
      // A Boolean field has no `in`, and no third value.
      return type === 'boolean' ? anyValue() : inLists(values, (list) => compare({ in: list }));
    }
    case 'order': {
      if (type === 'date') return timeInOrder(test.order, test.value as number, compare);
      if (fits(test.value)) return compare({ [test.order]: toOperand(test.value, type) });
      const isAboveAll = BigInt(test.value) > 0n;
      const asksForLess = test.order === 'lt' || test.order === 'lte';
      return isAboveAll === asksForLess ? anyValue() : noRow(model);
    }
  }
}

/** Prisma passes the text on to `LIKE` as it is. That ignores case on SQLite and, by default, on MySQL. */
function prefixWhere({ property, prefix }: PrefixPredicate, model: PrismaModel): object {
  assertIsExact(model, property);
  if (model.provider !== 'postgresql') {
    throw new TypeError(
      `toPrisma: "startsWith" on ${quote(property)} is exact only on PostgreSQL. ` +
        'There, give the model { provider: "postgresql" }. Elsewhere, use "fieldgate/sql".',
    );
  }
  const startsWith = prefix.replace(/[\\%_]/g, '\\$&');
  return { [property]: { startsWith, ...(model.optional?.includes(property) && { not: null }) } };
}

function listWhere(test: OverlapPredicate, model: PrismaModel): object {
  const { property, type } = test;
  assertIsExact(model, property);
  if (type === 'date') {
    throw new TypeError(
      `toPrisma: ${quote(property)} is a list of dates, which Prisma does not compare as the guard ` +
        'does. Use "fieldgate/sql".',
    );
  }
  const values = test.values.filter((value) => fitsField(model, test, value));
  if (values.length === 0) return noRow(model);
  const operands = values.map((value) => toOperand(value, type));
  const shares = inLists(operands, (hasSome) => ({ [property]: { hasSome } }));
  // Prisma reads a null as an empty list, but its test of one is null, and so is `NOT` of that.
  return { ...shares, NOT: { [property]: { equals: null } } };
}

/** One very large number in a list makes Prisma round the rest, so that 0.1 + 0.2 would find 0.3. */
function inLists(values: readonly unknown[], test: (list: readonly unknown[]) => object): object {
  const isLarge = (value: unknown): boolean =>
    typeof value === 'number' && Math.abs(value) >= 2 ** 53;
  const lists = [values.filter((value) => !isLarge(value)), values.filter(isLarge)];
  return lists.every(({ length }) => length > 0) ? { OR: lists.map(test) } : test(values);
}

function fitsField(
  model: PrismaModel,
  { property, type }: Pick<InPredicate, 'property' | 'type'>,
  value: Value,
): boolean {
  const limit = limitOf(model, property);
  return type !== 'integer' || (BigInt(value) >= -limit && BigInt(value) < limit);
}

function assertIsExact({ inexact }: PrismaModel, field: string): void {
  if (!inexact?.includes(field)) return;
  throw new TypeError(
    `toPrisma: the filter compares ${quote(field)}, which its model lists as "inexact". ` +
      'It could pick a row that the guard denies.',
  );
}

/** An integer field holds from minus this, to one less than this. Any other operand is an error. */
function limitOf({ bigInt, smallInt }: PrismaModel, field: string): bigint {
  if (bigInt?.includes(field)) return 2n ** 63n;
  return smallInt?.includes(field) ? 2n ** 15n : 2n ** 31n;
}

function toOperand(value: Value, type: PropertyType): Value | bigint {
  return type === 'integer' && typeof value === 'string' ? BigInt(value) : value;
}

function countValues(condition: Predicate): number {
  if (typeof condition === 'boolean' || condition.kind === 'null') return 0;
  if ('conditions' in condition) {
    return condition.conditions.reduce((sum, part) => sum + countValues(part), 0);
  }
  if ('condition' in condition) return countValues(condition.condition);
  return 'values' in condition ? condition.values.length : 1;
}

function modelOf(models: PrismaModels, entity: string): PrismaModel {
  const model = own(models, entity);
  if (model === undefined) {
    const hint = didYouMean(entity, Object.keys(models));
    throw new TypeError(`toPrisma: the models lack ${quote(entity)}.${hint}`);
  }
  assertOptions(`toPrisma: model ${quote(entity)}`, model, OPTIONS);
  return model;
}

// Prisma drops `{}` and `{ OR: [] }` from a list of conditions, so either can turn into its
// opposite. It keeps a test against an empty list wherever that stands, as `1=0` or `1=1`.

const noRow = ({ id = 'id' }: PrismaModel): object => ({ [id]: { in: [] } });
const everyRow = ({ id = 'id' }: PrismaModel): object => ({ [id]: { notIn: [] } });
