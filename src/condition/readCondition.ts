import { didYouMean } from '../support/didYouMean.js';
import { isPlainObject, quote } from '../support/values.js';
import { equalValue, inOrder, isOrdered } from './operands.js';
import {
  allOf,
  anyOf,
  type CallerPredicate,
  isIn,
  isNull,
  not,
  type Order,
  related,
  type Value,
} from './Predicate.js';
import { RoundedNumberError } from './readValue.js';
import type { Link, PropertyType, Shape, Shapes } from './Shape.js';

export const KEYWORDS = ['AND', 'OR', 'NOT', 'HAS'];
const OPERATORS = ['not', 'in', 'notIn', 'lt', 'lte', 'gt', 'gte', 'isNull'];

export const LIMITS = { depth: 16, keys: 1000, values: 200_000 };

/** What a condition is read against. */
export interface ConditionContext {
  readonly shapes: Shapes;
  /** The rows of an entity on which the caller holds a permission. */
  has(permission: string, shape: Shape): CallerPredicate;
  /** The anonymous caller's id, which equals nothing. */
  readonly nobody: string;
  /** For tools, an operand that stands for a value which they lack, and is kept as it is. */
  readonly standIn?: string;
}

/** A condition is not valid. The message has the path of its key, and none of its values. */
export class ConditionError extends Error {
  override readonly name = 'ConditionError';
}

/** Checks and simplifies a condition. Whatever could match every row by a slip is refused. */
export function readCondition(
  given: unknown,
  shape: Shape,
  context: ConditionContext,
): CallerPredicate {
  return new Reader(context).condition(given, { shape, path: '', depth: 0, negations: 0 });
}

interface Place {
  readonly shape: Shape;
  readonly path: string;
  readonly depth: number;
  /** How many of `NOT` and `none` it is under. */
  readonly negations: number;
}

class Reader {
  #keys = 0;
  #values = 0;

  constructor(private readonly context: ConditionContext) {}

  condition(given: unknown, at: Place): CallerPredicate {
    if (typeof given === 'boolean') return given;
    if (at.depth > LIMITS.depth) fail(at, `it is nested more than ${LIMITS.depth} deep.`);
    const inner = { ...at, depth: at.depth + 1 };
    return this.#eachKey(given, inner, 'a condition', (key, value, place) =>
      this.#key(key, value, place),
    );
  }

  #key(key: string, given: unknown, at: Place): CallerPredicate {
    if (key === 'NOT') return not(this.condition(given, { ...at, negations: at.negations + 1 }));
    if (key === 'HAS') return this.#has(given, at);
    if (key === 'AND' || key === 'OR') {
      if (!Array.isArray(given))
        fail(at, `expected a list of conditions, but found ${kindOf(given)}.`);
      if (key === 'AND' && given.length === 0)
        fail(at, 'an empty list would match every row. Write true.');
      const parts = Array.from(given, (each, index) =>
        this.condition(each, { ...at, path: `${at.path}[${index}]` }),
      );
      return key === 'AND' ? allOf(parts) : anyOf(parts);
    }
    const { name, properties, relations } = at.shape;
    const [type, link] = [properties.get(key), relations.get(key)];
    try {
      if (type) return this.#property(key, type, given, at);
    } catch (error) {
      if (error instanceof RoundedNumberError) fail(at, error.message);
      throw error;
    }
    if (link) return this.#relation(link, given, at);
    const hint = didYouMean(key, [...properties.keys(), ...relations.keys(), ...KEYWORDS]);
    return fail(at, `${name} declares no such property or relation.${hint}`);
  }

  #has(name: unknown, at: Place): CallerPredicate {
    if (typeof name !== 'string' || name === '') fail(at, `expected a permission's name.`);
    if (at.negations > 0) fail(at, 'under NOT or none, losing a permission would open rows.');
    return this.context.has(name, at.shape);
  }

  #relation(link: Link, given: unknown, at: Place): CallerPredicate {
    const shape = this.context.shapes.get(link.entity) as Shape;
    const valid = link.isMany ? ['some', 'none'] : ['is'];
    const expected = valid.map((each) => `{ ${each}: condition }`).join(' or ');
    return this.#eachKey(given, at, expected, (operator, condition, place) => {
      if (!valid.includes(operator)) fail(place, `this relation takes ${expected}.`);
      const negations = place.negations + Number(operator === 'none');
      const some = related(link, this.condition(condition, { ...place, shape, negations }));
      return operator === 'none' ? not(some) : some;
    });
  }

  #property(property: string, type: PropertyType, given: unknown, at: Place): CallerPredicate {
    const isOneOf = (operands: readonly unknown[], place: Place): CallerPredicate =>
      isIn(property, type, this.#equalValues(type, operands, place));
    if (!isPlainObject(given)) return isOneOf([given], at);

    return this.#eachKey(given, at, 'a value or an operator', (operator, operand, place) => {
      switch (operator) {
        case 'not':
          return not(isOneOf([operand], place));
        case 'in':
        case 'notIn': {
          if (!Array.isArray(operand))
            fail(place, `expected a list, but found ${kindOf(operand)}.`);
          return operator === 'in' ? isOneOf(operand, place) : not(isOneOf(operand, place));
        }
        case 'isNull':
          if (typeof operand !== 'boolean')
            fail(place, `expected true or false, but found ${kindOf(operand)}.`);
          return operand ? isNull(property, type) : not(isNull(property, type));
        case 'lt':
        case 'lte':
        case 'gt':
        case 'gte':
          return this.#bound(property, type, operator, operand, place);
        default:
          return fail(place, `there is no such operator.${didYouMean(operator, OPERATORS)}`);
      }
    });
  }

  #bound(
    property: string,
    type: PropertyType,
    order: Order,
    given: unknown,
    at: Place,
  ): CallerPredicate {
    if (!isOrdered(type)) fail(at, 'only an integer, a number or a date has an order.');
    assertOperand(given, at);
    const test = inOrder(property, type, order, given);
    // A second negation undoes the first, so there a bound that matches nothing opens no row.
    if (test === undefined && at.negations % 2 === 1 && given !== this.context.standIn)
      fail(at, `the bound is no ${type}, so under NOT or none it would match every row.`);
    return test ?? false;
  }

  #equalValues(type: PropertyType, operands: readonly unknown[], at: Place): Value[] {
    const { nobody, standIn } = this.context;
    this.#values += operands.length;
    if (this.#values > LIMITS.values) fail(at, `it has more than ${LIMITS.values} values.`);
    const values: Value[] = [];
    for (const operand of operands) {
      assertOperand(operand, at);
      const value = operand === standIn ? standIn : equalValue(type, operand);
      if (value !== undefined && value !== nobody) values.push(value);
    }
    return values;
  }

  /** Several keys in one object must all hold. */
  #eachKey(
    given: unknown,
    at: Place,
    expected: string,
    read: (key: string, value: unknown, at: Place) => CallerPredicate,
  ): CallerPredicate {
    if (!isPlainObject(given)) fail(at, `expected ${expected}, but found ${kindOf(given)}.`);
    const entries = Object.entries(given);
    if (entries.length === 0)
      fail(at, `expected ${expected}, but found {}, which would match every row.`);
    this.#keys += entries.length;
    if (this.#keys > LIMITS.keys) fail(at, `it has more than ${LIMITS.keys} keys.`);
    const pathOf = (key: string): string => (at.path ? `${at.path}.${key}` : key);
    return allOf(entries.map(([key, value]) => read(key, value, { ...at, path: pathOf(key) })));
  }
}

function assertOperand(operand: unknown, at: Place): void {
  if (operand == null) fail(at, `the operand is ${operand}. To match null, use { isNull: true }.`);
  const isValue =
    !Array.isArray(operand) && !isPlainObject(operand) && !(operand instanceof Promise);
  if (!isValue || typeof operand === 'function' || typeof operand === 'symbol') {
    fail(at, `expected a value, but found ${kindOf(operand)}.`);
  }
}

function kindOf(value: unknown): string {
  if (value instanceof Promise) return 'a promise (is an await missing?)';
  if (Array.isArray(value)) return 'a list';
  return value == null ? String(value) : `a value of type ${typeof value}`;
}

function fail({ path }: Place, cause: string): never {
  throw new ConditionError(path ? `At ${quote(path)}: ${cause}` : `At the top: ${cause}`);
}
