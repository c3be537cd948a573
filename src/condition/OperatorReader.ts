import { didYouMean } from '../support/didYouMean.js';
import { isPlainObject, quote } from '../support/values.js';
import {
  type ConditionContext,
  type ConditionPlace,
  kindOf,
  LIMITS,
  refuseAt,
} from './ConditionPlace.js';
import type { PropertyType } from './Link.js';
import { equalValue, inOrder, isOrdered } from './operands.js';
import {
  anyOf,
  isIn,
  isNull,
  not,
  type Order,
  type PairPredicate,
  type Predicate,
  type Value,
} from './Predicate.js';
import { propertyNamedBy } from './property.js';
import { RoundedNumberError } from './readValue.js';

const OPERATORS = [
  'not',
  'in',
  'notIn',
  'lt',
  'lte',
  'gt',
  'gte',
  'isNull',
  'startsWith',
  'hasSome',
];

/** Reads what one condition says of properties. */
export class OperatorReader {
  #values = 0;

  constructor(private readonly context: ConditionContext) {}

  /** With no `operator`, the property must equal the operand. */
  read(
    property: string,
    operator: string | undefined,
    operand: unknown,
    at: ConditionPlace,
  ): Predicate {
    try {
      const type = at.shape.properties.get(property);
      if (type) return this.#single(property, type, operator, operand, at);
      if (operator !== 'hasSome') refuseAt(at, 'a list takes only { hasSome: values }.');
      const itemType = at.shape.lists.get(property) as PropertyType;
      const values = Object.freeze([
        ...new Set(this.#equalValues(itemType, listAt(operand, at), at)),
      ]);
      return (
        values.length > 0 && Object.freeze({ kind: 'overlap', property, type: itemType, values })
      );
    } catch (error) {
      if (!(error instanceof RoundedNumberError)) throw error;
      const path = operator ? at.path.slice(0, -`.${operator}`.length) : at.path;
      return refuseAt({ ...at, path }, error.message);
    }
  }

  #single(
    property: string,
    type: PropertyType,
    operator: string | undefined,
    operand: unknown,
    at: ConditionPlace,
  ): Predicate {
    switch (operator) {
      case undefined:
        return this.#isOneOf(property, type, [operand], at);
      case 'not':
        return not(this.#isOneOf(property, type, [operand], at));
      case 'in':
        return this.#isOneOf(property, type, listAt(operand, at), at);
      case 'notIn':
        return not(this.#isOneOf(property, type, listAt(operand, at), at));
      case 'isNull':
        if (typeof operand !== 'boolean')
          refuseAt(at, `expected true or false, but found ${kindOf(operand)}.`);
        return operand ? isNull(property, type) : not(isNull(property, type));
      case 'lt':
      case 'lte':
      case 'gt':
      case 'gte':
        return this.#bound(property, type, operator, operand, at);
      case 'startsWith':
        return this.#prefix(property, type, operand, at);
      case 'hasSome':
        return refuseAt(at, 'it is for a property whose type is { list: type }.');
      default:
        return refuseAt(at, `there is no such operator.${didYouMean(operator, OPERATORS)}`);
    }
  }

  #isOneOf(
    property: string,
    type: PropertyType,
    operands: readonly unknown[],
    at: ConditionPlace,
  ): Predicate {
    if (!operands.some(propertyNamedBy))
      return isIn(property, type, this.#equalValues(type, operands, at));
    const values = operands.filter((each) => !propertyNamedBy(each));
    const pairs = operands.flatMap((each) => pair(property, type, 'equal', each, at) ?? []);
    return anyOf([this.#isOneOf(property, type, values, at), ...pairs]);
  }

  #bound(
    property: string,
    type: PropertyType,
    order: Order,
    given: unknown,
    at: ConditionPlace,
  ): Predicate {
    if (!isOrdered(type)) refuseAt(at, 'only an integer, a number or a date has an order.');
    const paired = pair(property, type, order, given, at);
    if (paired) return paired;
    assertOperand(given, at);
    const test = inOrder(property, type, order, given);
    // A second negation undoes the first, so there a bound that matches nothing opens no row.
    if (test === undefined && at.negations % 2 === 1 && given !== this.context.standIn)
      refuseAt(at, `the bound is no ${type}, so under NOT or none it would match every row.`);
    return test ?? false;
  }

  #prefix(property: string, type: PropertyType, prefix: unknown, at: ConditionPlace): Predicate {
    if (type !== 'string') refuseAt(at, 'only a string has a prefix.');
    if (typeof prefix !== 'string') refuseAt(at, `expected a string, but found ${kindOf(prefix)}.`);
    if (prefix === '') refuseAt(at, 'an empty prefix would match every row.');
    // Or visitors would share all that lies under `${account.id}/`.
    if (prefix.includes(this.context.nobody)) return false;
    const [possible] = this.#equalValues(type, [prefix], at);
    return possible !== undefined && Object.freeze({ kind: 'prefix', property, type, prefix });
  }

  #equalValues(type: PropertyType, operands: readonly unknown[], at: ConditionPlace): Value[] {
    const { nobody, standIn } = this.context;
    this.#values += operands.length;
    if (this.#values > LIMITS.values) refuseAt(at, `it has more than ${LIMITS.values} values.`);
    const values: Value[] = [];
    for (const operand of operands) {
      assertOperand(operand, at);
      const value = operand === standIn ? standIn : equalValue(type, operand);
      if (value !== undefined && value !== nobody) values.push(value);
    }
    return values;
  }
}

/** Nothing unless the operand is from `property()`. */
function pair(
  property: string,
  type: PropertyType,
  order: PairPredicate['order'],
  operand: unknown,
  at: ConditionPlace,
): PairPredicate | undefined {
  const other = propertyNamedBy(operand);
  if (other === undefined) return undefined;
  const { name, properties } = at.shape;
  const otherType = properties.get(other);
  if (!otherType)
    refuseAt(
      at,
      `${name} declares no single property ${quote(other)}.${didYouMean(other, properties.keys())}`,
    );
  if (JSON.stringify(otherType) !== JSON.stringify(type))
    refuseAt(at, `${quote(other)} is of another type.`);
  return Object.freeze({ kind: 'pair', property, type, order, other });
}

function listAt(operand: unknown, at: ConditionPlace): readonly unknown[] {
  if (!Array.isArray(operand)) refuseAt(at, `expected a list, but found ${kindOf(operand)}.`);
  return operand;
}

function assertOperand(operand: unknown, at: ConditionPlace): void {
  if (operand == null)
    refuseAt(at, `the operand is ${operand}. To match null, use { isNull: true }.`);
  if (propertyNamedBy(operand)) refuseAt(at, 'property() cannot stand here.');
  const isValue =
    !Array.isArray(operand) && !isPlainObject(operand) && !(operand instanceof Promise);
  if (!isValue || typeof operand === 'function' || typeof operand === 'symbol') {
    refuseAt(at, `expected a value, but found ${kindOf(operand)}.`);
  }
}
