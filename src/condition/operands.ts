import type { PropertyType } from './Link.js';
import { isNull, not, type Order, type Predicate, type Value } from './Predicate.js';
import { readValue } from './readValue.js';

/** NUL and half of a surrogate pair, which a database refuses or changes. */
const UNSTORABLE = /[\0\p{Surrogate}]/u;

/** The range that every database can be asked about. */
const RANGES = {
  date: [Date.parse('0001-01-01T00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')],
  integer: [-1e59, 1e59],
  number: [-Number.MAX_VALUE, Number.MAX_VALUE],
} as const;

export type OrderedType = keyof typeof RANGES;

export function isOrdered(type: PropertyType): type is OrderedType {
  return typeof type === 'string' && Object.hasOwn(RANGES, type);
}

/** The value that a property must have to equal an operand. Nothing if no row can. */
export function equalValue(type: PropertyType, operand: unknown): Value | undefined {
  const value = readValue(type, operand);
  if (value === undefined) return undefined;
  if (isOrdered(type)) return sideOf(type, Number(value)) === 'within' ? value : undefined;
  if (typeof value !== 'string') return value;
  const isPossible = typeof type === 'string' || type.enum.includes(value);
  return isPossible && !UNSTORABLE.test(value) ? value : undefined;
}

/** Nothing if the operand has no place in the type's order. */
export function inOrder(
  property: string,
  type: OrderedType,
  order: Order,
  operand: unknown,
): Predicate | undefined {
  const value = type === 'integer' ? integerBound(order, operand) : readValue(type, operand);
  if (value === undefined) return undefined;
  const side = sideOf(type, Number(value));
  if (side === 'within') return Object.freeze({ kind: 'order', property, type, order, value });
  return (side === 'above') === order.startsWith('lt') && not(isNull(property, type));
}

/** The integer that bounds the same rows as a fraction does: `< 1.5` is `< 2`. */
function integerBound(order: Order, operand: unknown): Value | undefined {
  const number = readValue('number', operand);
  if (typeof number !== 'number') return undefined;
  // Rounding cannot matter to a bound that is beyond every row, such as Number.MAX_VALUE.
  if (sideOf('integer', number) !== 'within') return number;
  const whole = order === 'lt' || order === 'gte' ? Math.ceil(number) : Math.floor(number);
  return readValue('integer', operand) ?? readValue('integer', whole);
}

function sideOf(type: OrderedType, value: number): 'below' | 'within' | 'above' {
  const [least, most] = RANGES[type];
  return value < least ? 'below' : value > most ? 'above' : 'within';
}
