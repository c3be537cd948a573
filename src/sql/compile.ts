import type {
  Filter,
  InPredicate,
  Order,
  OrderPredicate,
  Predicate,
  RelatedPredicate,
} from '../condition/Predicate.js';
import type { PropertyType } from '../condition/Shape.js';
import { quote } from '../support/values.js';
import type { Column, Dialect, DialectName, Encode, Storage } from './Dialect.js';
import { mysql } from './dialects/mysql.js';
import { postgres } from './dialects/postgres.js';
import { sqlite } from './dialects/sqlite.js';
import { chain, EVERYTHING, type Fragment, join, NOTHING, sql } from './Fragment.js';

const DIALECTS: Readonly<Record<DialectName, Dialect>> = { postgres, sqlite, mysql };

/** Subqueries name their tables with this and their depth. */
export const ALIAS_PREFIX = 'fieldgate_';

/** Values are parameters of their own up to these counts, well below any database's limit. */
const SHORT = { list: 500, inAll: 1500 };

/** A time as its column stores it. */
interface EncodedDate {
  readonly value: string | number;
  /** False if it was rounded down, as 1.5 is for a column of seconds. Then no row equals it. */
  readonly isExact: boolean;
}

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
export function compile({ entity, condition }: Filter, target: Target): Fragment {
  return new Walk(target).predicate(condition, { entity, depth: 0 });
}

interface Place {
  readonly entity: string;
  readonly depth: number;
}

class Walk {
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
        return this.#related(predicate, at);
      case 'not':
        return sql`(not ${this.predicate(predicate.condition, at)})`;
      default:
        return chain(
          predicate.kind,
          predicate.conditions.map((each) => this.predicate(each, at)),
        );
    }
  }

  #isIn({ property, type, values: given }: InPredicate, at: Place): Fragment {
    const { column, encode } = this.#column(property, type, at);
    const dates = encode && given.map((time) => encode(time as number));
    const values = dates?.filter((date) => date.isExact).map((date) => date.value) ?? given;
    if (values.length === 0) return NOTHING;
    const isShort = values.length <= SHORT.list && this.#listed + values.length <= SHORT.inAll;
    if (isShort) this.#listed += values.length;
    return unlessNull(column, this.#dialect.isIn(column, values, isShort));
  }

  #isInOrder({ property, type, order, value }: OrderPredicate, at: Place): Fragment {
    const { column, encode } = this.#column(property, type, at);
    const bound = encode?.(value as number) ?? { value, isExact: true };
    const boundOrder = bound.isExact ? order : AFTER_ROUNDING[order];
    return unlessNull(column, this.#dialect.isInOrder(column, boundOrder, bound.value));
  }

  #related(link: RelatedPredicate, at: Place): Fragment {
    const { entity, type, condition } = link;
    const inner = { entity, depth: at.depth + 1 };
    const from = this.#column(link.from, type, at).column;
    const to = this.#column(link.to, type, inner).column;
    // One null in the results of a subquery would make `in` null for every other row.
    const tests = [sql`${to.name} is not null`];
    if (condition !== true) tests.unshift(this.predicate(condition, inner));
    const select = (columns: Fragment, also?: Fragment): Fragment => {
      const where = join(also ? [...tests, also] : tests, ' and ');
      return [{ kind: 'select', columns, entity, alias: ALIAS_PREFIX + inner.depth, where }];
    };
    const linked = { to, select, mostRows: mostRowsOf(link) };
    return unlessNull(from, this.#dialect.isLinked(from, linked));
  }

  #column(
    property: string,
    type: PropertyType,
    at: Place,
  ): { column: Column; encode?: (time: number) => EncodedDate } {
    const { caller, dateAdvice } = this.target;
    const { encode, sqlType } = this.target.storageOf(at.entity, property, type);
    const name = nameOf(property, at);
    const place = `${caller}: the property ${quote(property)} of ${quote(at.entity)}`;
    if (encode) {
      if (type !== 'date') throw new TypeError(`${place} is not a date, so it takes no "encode".`);
      const column: Column = { name, type: 'encoded', sqlType };
      return { column, encode: (time) => encodeDate(encode, time, place) };
    }
    if (type === 'date' && !this.#dialect.hasDates) {
      throw new TypeError(
        `${place} is a date, which SQLite has no one way to store. ${dateAdvice}`,
      );
    }
    return { column: { name, type: typeof type === 'string' ? type : 'enum', sqlType } };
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

/** Makes a test false for a null, so that `not` is its complement. `is true` would hide the index. */
function unlessNull({ name }: Column, test: Fragment): Fragment {
  return sql`(${test} and ${name} is not null)`;
}

/** `place` starts the error for a result that no column stores. */
function encodeDate(encode: Encode, time: number, place: string): EncodedDate {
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
