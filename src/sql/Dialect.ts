import type { PropertyType } from '../condition/Link.js';
import type { Order, Value } from '../condition/Predicate.js';
import type { Untyped } from '../policy/Account.js';
import { type Fragment, sql } from './Fragment.js';

export type DialectName = 'postgres' | 'sqlite' | 'mysql';

/**
 * Gives what a column stores for a value. A date comes as a `Date`: if the column stores less than
 * milliseconds, round down. Any other two values must have different results.
 */
export type Encode = (value: Untyped) => string | number | bigint | Uint8Array;

/** What a mapping knows of a column, besides its name. */
export interface Storage {
  readonly encode?: Encode;
  readonly sqlType?: string;
}

/**
 * A date or a key that has an `encode` is `encoded`. Any other value has the type of what `encode`
 * made of it, where `bytes` are hexadecimal digits in upper case.
 */
export type ColumnType = Exclude<PropertyType, object> | 'enum' | 'encoded' | 'bytes';

export interface Column {
  readonly name: Fragment;
  readonly type: ColumnType;
  readonly sqlType: string | undefined;
  /** Whether an odd number of `not`s is above it, so that a row which a test misses is let in. */
  readonly isNegated: boolean;
}

/** The other end of a relation. */
export interface Linked {
  readonly to: Column;
  /** How many rows can match. It is infinite unless the condition lists their ids. */
  readonly mostRows: number;
  /** Selects from the rows that match and have a `to`, and that pass `also`. */
  select(columns: Fragment, also?: Fragment): Fragment;
}

/**
 * What differs between databases. Each comparison is joined by `and` to a test that the column is not
 * null. So it needs parentheses only around an `or`, and may be anything for a null.
 */
export interface Dialect {
  /** Whether there is a column type for dates, so that `encode` may be left out. */
  readonly hasDates: boolean;
  /** Unless the list `isShort`, the number of parameters must not grow with it. */
  isIn(column: Column, values: readonly Value[], isShort: boolean): Fragment;
  isInOrder(column: Column, order: Order, value: Value): Fragment;
  startsWith(column: Column, prefix: string): Fragment;
  /** A value that `=` and `<` compare with another column's as the guard does. No index serves it. */
  comparable(column: Column): Fragment;
  /**
   * Whether an item of an array passes a test. `item` is a column of its own, and `values` has all that
   * can pass, if they are known. Only a database with arrays has this.
   */
  hasItem?(list: Fragment, item: Column, test: Fragment, values?: readonly Value[]): Fragment;
  /** Joins the two ends of a relation. */
  isSameKey(from: Column, to: Column): Fragment;
  /** Tells apart the keys that the column's collation may take for one. Nothing if there are none. */
  exactKey(column: Column): Fragment | undefined;
  /** Whether a recursive query may name itself only once. */
  readonly recursesOnce?: boolean;
  /** Whether a recursive query may stop at some depth with no error. */
  readonly mayStopEarly?: boolean;
  /** In parentheses, and never null. */
  isLinked(from: Column, linked: Linked): Fragment;
  /** Its complement, if `not` would keep the planner from an anti-join. */
  isUnlinked?(from: Column, linked: Linked): Fragment;
  /**
   * Whether a UUID is stored as bytes or without its hyphens, so that it equals no operand. It is in
   * parentheses, and null for a null. A database that converts or refuses such a value needs none.
   */
  isPackedUuid?(name: Fragment): Fragment;
}

export const OPERATORS: Readonly<Record<Order | 'equal', Fragment>> = {
  equal: ['='],
  lt: ['<'],
  lte: ['<='],
  gt: ['>'],
  gte: ['>='],
};

export function fitsInt64(value: Value): boolean {
  return typeof value === 'number' || BigInt.asIntN(64, BigInt(value)) === BigInt(value);
}

/** Makes a test false for a null, so that `not` is its complement. `is true` would hide the index. */
export function unlessNull({ name }: Column, test: Fragment): Fragment {
  return sql`(${test} and ${name} is not null)`;
}

/** A pattern for `like ... escape '!'`. A backslash would depend on the server's settings. */
export function likePrefix(prefix: string): string {
  return `${prefix.replace(/[!%_]/g, '!$&')}%`;
}

export function inBothCases(uuids: readonly Value[]): Value[] {
  return uuids.flatMap((uuid) => [uuid, String(uuid).toUpperCase()]);
}

/**
 * A bound, below or above, on every `float` or `decimal` that a driver reads as this number. An index
 * can find what lies between the two, but not what is read as the number itself.
 */
export function beyond(value: number, side: -1 | 1): number {
  const bound = value + side * (Math.abs(value) * 1e-5 + 1e-44);
  return Number.isFinite(bound) ? bound : value;
}
