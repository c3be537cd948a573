import type { Order } from '../condition/Predicate.js';
import type { Encode } from './Dialect.js';

/** A time as its column stores it. */
export interface EncodedDate {
  readonly value: string | number;
  /** False if it was rounded down, as 1.5 is for a column of seconds. Then no row equals it. */
  readonly isExact: boolean;
}

/** What each order becomes when its bound has been rounded down. */
export const AFTER_ROUNDING: Readonly<Record<Order, Order>> = {
  lt: 'lte',
  lte: 'lte',
  gt: 'gt',
  gte: 'gt',
};

/** `place` starts the error for a result that no column stores. */
export function encodeDate(encode: Encode, time: number, place: string): EncodedDate {
  const stored = (at: number): string | number => {
    const value: unknown = encode(new Date(at));
    if (typeof value === 'string') return value;
    const number = typeof value === 'bigint' ? Number(value) : value;
    if (Number.isFinite(number) && Math.abs(number as number) < 2 ** 53) return number as number;
    if (typeof value === 'bigint') return String(value);
    throw new TypeError(`${place} must be encoded as a string, a bigint or a number below 2^53.`);
  };
  const value = stored(time);
  return { value, isExact: value !== stored(time - 1) };
}
