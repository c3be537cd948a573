import type { Order, Value } from '../condition/Predicate.js';
import type { PropertyType } from '../condition/Shape.js';
import type { Fragment } from './Fragment.js';

export type DialectName = 'postgres' | 'sqlite' | 'mysql';

/** Gives what a column stores for a date. If it stores less than milliseconds, round down. */
export type Encode = (date: Date) => string | number | bigint;

/** What a mapping knows of a column, besides its name. */
export interface Storage {
  readonly encode?: Encode;
  readonly sqlType?: string;
}

/** A date that `encode` has made into what its column stores has the type `encoded`. */
export type ColumnType = Exclude<PropertyType, object> | 'enum' | 'encoded';

export interface Column {
  readonly name: Fragment;
  readonly type: ColumnType;
  readonly sqlType: string | undefined;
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
 * What differs between databases. Each result is joined by `and` to a test that the column is not
 * null. So it needs parentheses only around an `or`, and may be anything for a null.
 */
export interface Dialect {
  /** Whether there is a column type for dates, so that `encode` may be left out. */
  readonly hasDates: boolean;
  /** Unless the list `isShort`, the number of parameters must not grow with it. */
  isIn(column: Column, values: readonly Value[], isShort: boolean): Fragment;
  isInOrder(column: Column, order: Order, value: Value): Fragment;
  isLinked(from: Column, linked: Linked): Fragment;
}

export const OPERATORS: Readonly<Record<Order, Fragment>> = {
  lt: ['<'],
  lte: ['<='],
  gt: ['>'],
  gte: ['>='],
};

export function fitsInt64(value: Value): boolean {
  return typeof value === 'number' || BigInt.asIntN(64, BigInt(value)) === BigInt(value);
}
