import { isObject, isPlainObject } from '../support/values.js';
import type { PropertyType } from './Link.js';
import type { Order, Value } from './Predicate.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const INTEGER = /^-?\d{1,60}$/;
const DECIMAL = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;
const TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[-+]\d\d(?::?\d\d)?)?)?$/;

export class RoundedNumberError extends RangeError {}

/** A driver may have rounded such a number to another row's or user's id. `what` names it. */
export function assertNotRounded(given: unknown, what: string): void {
  if (!Number.isInteger(given) || Number.isSafeInteger(given)) return;
  throw new RoundedNumberError(
    `${what} is a number past 2^53, so it may have been rounded. Use a string or a bigint: ` +
      `set mysql2's "supportBigNumbers", better-sqlite3's "safeIntegers" or Drizzle's mode "bigint".`,
  );
}

/**
 * A row's value or an operand in its one form. Nothing if it is not of that type. Throws if an integer
 * or a text is given as a number past 2^53.
 */
export function readValue(type: PropertyType, given: unknown): Value | undefined {
  switch (type) {
    case 'integer':
      return readInteger(given);
    case 'number':
      return readNumber(given);
    case 'boolean':
      return readBoolean(given);
    case 'date':
      return readDate(given);
    case 'uuid':
      return typeof given === 'string' && UUID.test(given) ? given.toLowerCase() : undefined;
    default:
      return textOf(given);
  }
}

/** For two values of one of the types that have an order. */
export function isInOrder(order: Order, left: Value, right: Value): boolean {
  const isExact = typeof left === 'number' && typeof right === 'number';
  const [a, b] = isExact ? [left, right] : [BigInt(left), BigInt(right)];
  if (order === 'lt' || order === 'gte') return a < b === (order === 'lt');
  return a > b === (order === 'gt');
}

function readInteger(given: unknown): Value | undefined {
  // `+ 0` turns -0 into 0.
  if (Number.isSafeInteger(given)) return (given as number) + 0;
  const text = textOf(given);
  if (text === undefined || !INTEGER.test(text)) return undefined;
  return Number.isSafeInteger(Number(text)) ? Number(text) + 0 : String(BigInt(text));
}

function readNumber(given: unknown): number | undefined {
  if (typeof given === 'number') return Number.isNaN(given) ? undefined : given + 0;
  const text = textOf(given);
  return text !== undefined && DECIMAL.test(text) ? Number(text) + 0 : undefined;
}

function readBoolean(given: unknown): boolean | undefined {
  if (typeof given === 'boolean') return given;
  if (given === 1 || given === 1n) return true;
  return given === 0 || given === 0n ? false : undefined;
}

/** A time with no zone is in UTC, as SQLite writes it. */
function readDate(given: unknown): number | undefined {
  let time = NaN;
  if (given instanceof Date) time = given.getTime();
  else if (typeof given === 'number' || typeof given === 'bigint') time = Math.floor(Number(given));
  else if (typeof given === 'string') {
    const [, day, clock = '00:00', zone = 'Z'] = TIME.exec(given) ?? [];
    time = Date.parse(`${day}T${clock}${zone.length === 3 ? `${zone}:00` : zone}`);
  }
  return Number.isNaN(time) ? undefined : time;
}

/** A class such as Prisma's Decimal or MongoDB's ObjectId prints as its value. */
function textOf(given: unknown): string | undefined {
  if (typeof given === 'string') return given;
  assertNotRounded(given, `A property's value`);
  if (typeof given === 'bigint' || Number.isFinite(given)) return String(given);
  if (given instanceof Date || Array.isArray(given) || !isObject(given) || isPlainObject(given)) {
    return undefined;
  }
  const text = String(given);
  return text.startsWith('[object ') ? undefined : text;
}

/** An id as loaders and tags have it, or nothing if the value cannot be one. Throws for a number past 2^53. */
export function toId(value: unknown, what = 'An id'): string | undefined {
  if (typeof value === 'string') return value === '' ? undefined : value;
  assertNotRounded(value, what);
  if (typeof value === 'bigint' || Number.isFinite(value)) return String(value);
  if (!isObject(value) || Array.isArray(value) || typeof value.toString !== 'function') {
    return undefined;
  }
  // A class such as MongoDB's ObjectId prints as its id. Other objects all print alike.
  const text = String(value);
  return text.startsWith('[object ') ? undefined : toId(text);
}
