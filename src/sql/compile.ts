import type { PropertyType } from '../condition/Link.js';
import type {
  AnyFilter,
  InPredicate,
  Order,
  OrderPredicate,
  Predicate,
  RelatedPredicate,
  Value,
} from '../condition/Predicate.js';
import { quote } from '../support/values.js';
import {
  type Column,
  type Dialect,
  type DialectName,
  type Encode,
  type Linked,
  type Storage,
  unlessNull,
} from './Dialect.js';
import { mysql } from './dialects/mysql.js';
import { postgres } from './dialects/postgres.js';
import { sqlite } from './dialects/sqlite.js';
import { encodeDate, encoderOf, encodeValues } from './encode.js';
import { chain, EVERYTHING, type Fragment, join, NOTHING, sql } from './Fragment.js';

const DIALECTS: Readonly<Record<DialectName, Dialect>> = { postgres, sqlite, mysql };

/** Subqueries name their tables with this and their depth. */
export const ALIAS_PREFIX = 'fieldgate_';

/** Values are parameters of their own up to these counts, well below any database's limit. */
const SHORT = { list: 500, inAll: 1500 };

/** JSON and arrays, which a driver parses into something other than what the database compares. */
const INCOMPARABLE = /^jsonb?$|]$/i;

/** What each order becomes when its bound has been rounded down. */
const AFTER_ROUNDING: Readonly<Record<Order, Order>> = {
  lt: 'lte',
  lte: 'lte',
  gt: 'gt',
  gte: 'gt',
};

/** What the walk needs of an adapter. */
export interface Target {
  /** The function that the user called. */
  readonly caller: string;
  readonly dialect: DialectName;
  /** What to do about a date whose encoding is not known. */
  readonly dateAdvice: string;
  storageOf(entity: string, property: string, type: PropertyType): Storage;
}

/** A filter as an expression that is in parentheses, and is never null. */
export function compile({ entity, condition }: AnyFilter, target: Target): Fragment {
  const walk = new Walk(target);
  const test = walk.predicate(condition, { entity, depth: 0, isNegated: false });
  return walk.premises.size === 0 ? test : chain('and', [test, ...walk.premises.values()]);
}

interface Place {
  readonly entity: string;
  readonly depth: number;
  readonly isNegated: boolean;
}

class Walk {
  /**
   * What the negations take for granted of how UUIDs are stored. A UUID in bytes equals none in text,
   * so `not` would let its row in. These stand beside the filter, where they hide no index.
   */
  readonly premises = new Map<string, Fragment>();
  readonly #dialect: Dialect;
  #listed = 0;

  constructor(private readonly target: Target) {
    this.#dialect = DIALECTS[target.dialect];
  }

  predicate(predicate: Predicate, at: Place): Fragment {
    if (typeof predicate === 'boolean') return predicate ? EVERYTHING : NOTHING;
    switch (predicate.kind) {
      case 'in':
        return this.#isIn(predicate, at);
      case 'order':
        return this.#isInOrder(predicate, at);
      case 'null':
        return sql`(${nameOf(predicate.property, at)} is null)`;
      case 'related':
        return this.#dialect.isLinked(...this.#endsOf(predicate, at));
      case 'not': {
        const { condition } = predicate;
        const inner = { ...at, isNegated: !at.isNegated };
        return condition.kind === 'related' && this.#dialect.isUnlinked
          ? this.#dialect.isUnlinked(...this.#endsOf(condition, inner))
          : sql`(not ${this.predicate(condition, inner)})`;
      }
      default:
        return chain(
          predicate.kind,
          predicate.conditions.map((each) => this.predicate(each, at)),
        );
    }
  }

  #isIn({ property, type, values }: InPredicate, at: Place): Fragment {
    const { column, encode, place } = this.#column(property, type, at);
    const isPacked = this.#isPacked(column, at);
    if (isPacked) this.#assume(sql`(${isPacked} is not true)`);
    if (!encode) return this.#isAmong(column, values);
    if (type !== 'date') {
      const stored = encodeValues(encode, values, place);
      return this.#isAmong({ ...column, type: stored.type }, stored.values);
    }
    const dates = values.map((time) => encodeDate(encode, time as number, place));
    return this.#isAmong(
      column,
      dates.filter((date) => date.isExact).map((date) => date.value),
    );
  }

  #isAmong(column: Column, values: readonly Value[]): Fragment {
    if (values.length === 0) return NOTHING;
    const isShort = values.length <= SHORT.list && this.#listed + values.length <= SHORT.inAll;
    if (isShort) this.#listed += values.length;
    return unlessNull(column, this.#dialect.isIn(column, values, isShort));
  }

  #isInOrder({ property, type, order, value }: OrderPredicate, at: Place): Fragment {
    const { column, encode, place } = this.#column(property, type, at);
    if (encode && type !== 'date') {
      throw new TypeError(`${place} takes no "${order}", since its "encode" may change the order.`);
    }
    const bound = encode ? encodeDate(encode, value as number, place) : { value, isExact: true };
    const boundOrder = bound.isExact ? order : AFTER_ROUNDING[order];
    return unlessNull(column, this.#dialect.isInOrder(column, boundOrder, bound.value));
  }

  #endsOf(link: RelatedPredicate, at: Place): [from: Column, linked: Linked] {
    const { entity, type, condition } = link;
    const inner = { ...at, entity, depth: at.depth + 1 };
    const { column: from, encode, place } = this.#column(link.from, type, at);
    const { column: to, encode: encodeTo } = this.#column(link.to, type, inner);
    if (encode !== encodeTo) {
      throw new TypeError(
        `${place} is not stored like ${quote(link.to)} of ${quote(entity)}, to which it leads. ` +
          'Give both columns the same "sqlType", or the same function as "encode".',
      );
    }
    const [isFromPacked, isToPacked] = [this.#isPacked(from, at), this.#isPacked(to, inner)];
    if (isFromPacked && isToPacked)
      this.#assume(sql`((${isFromPacked} = ${isToPacked}) is not false)`);
    // One null in the results of a subquery would make `in` null for every other row.
    const tests = [sql`${to.name} is not null`];
    if (condition !== true) tests.unshift(this.predicate(condition, inner));
    const select = (columns: Fragment, also?: Fragment): Fragment => {
      const where = join(also ? [...tests, also] : tests, ' and ');
      return [{ kind: 'select', columns, entity, alias: ALIAS_PREFIX + inner.depth, where }];
    };
    return [from, { to, select, mostRows: mostRowsOf(link) }];
  }

  /** Nothing, unless a premise is needed. In a related table, one row speaks for the column. */
  #isPacked({ name, type, isNegated }: Column, { entity, depth }: Place): Fragment | undefined {
    const columns = type === 'uuid' && isNegated ? this.#dialect.isPackedUuid?.(name) : undefined;
    if (!columns || depth === 0) return columns;
    const where = sql`${name} is not null`;
    return [
      { kind: 'select', columns, entity, alias: ALIAS_PREFIX + depth, where, isOneRow: true },
    ];
  }

  #assume(premise: Fragment): void {
    this.premises.set(JSON.stringify(premise), premise);
  }

  /** `place` starts an error about the column. */
  #column(
    property: string,
    type: PropertyType,
    at: Place,
  ): { column: Column; encode: Encode | undefined; place: string } {
    const { caller, dateAdvice } = this.target;
    const storage = this.target.storageOf(at.entity, property, type);
    const { sqlType } = storage;
    const encode = encoderOf(storage, type);
    const place = `${caller}: the property ${quote(property)} of ${quote(at.entity)}`;
    if (sqlType && INCOMPARABLE.test(sqlType)) {
      throw new TypeError(
        `${place} is in a column of type ${sqlType}, which no filter can compare.`,
      );
    }
    if (type === 'date' && !encode && !this.#dialect.hasDates) {
      throw new TypeError(
        `${place} is a date, which SQLite has no one way to store. ${dateAdvice}`,
      );
    }
    const name = nameOf(property, at);
    const stored = encode ? 'encoded' : typeof type === 'string' ? type : 'enum';
    return { column: { name, type: stored, sqlType, isNegated: at.isNegated }, encode, place };
  }
}

function mostRowsOf({ isMany, to, condition }: RelatedPredicate): number {
  if (isMany || typeof condition === 'boolean' || condition.kind !== 'in') return Infinity;
  return condition.property === to ? condition.values.length : Infinity;
}

function nameOf(property: string, { entity, depth }: Place): Fragment {
  const alias = depth === 0 ? undefined : ALIAS_PREFIX + depth;
  return [{ kind: 'column', entity, property, alias }];
}
