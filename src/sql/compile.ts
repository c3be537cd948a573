import type { Link, PropertyType } from '../condition/Link.js';
import type {
  AnyFilter,
  InPredicate,
  Order,
  OrderPredicate,
  OverlapPredicate,
  PairPredicate,
  Predicate,
  PrefixPredicate,
  ReachesPredicate,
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
  OPERATORS,
  type Storage,
  unlessNull,
} from './Dialect.js';
import { mysql } from './dialects/mysql.js';
import { postgres } from './dialects/postgres.js';
import { sqlite } from './dialects/sqlite.js';
import { encodeDate, encoderOf, encodeValues } from './encode.js';
import { chain, EVERYTHING, type Fragment, join, NOTHING, sql } from './Fragment.js';
import { ALIAS_PREFIX, below, nameOf, type Place, sourceOf } from './Place.js';
import { type Parts, RecursiveQuery, soleWalkOf } from './RecursiveQuery.js';

const DIALECTS: Readonly<Record<DialectName, Dialect>> = { postgres, sqlite, mysql };

/** Values are parameters of their own up to these counts, well below any database's limit. */
const SHORT = { list: 500, inAll: 1500 };

/** JSON and arrays, which a driver parses into something other than what the database compares. */
const INCOMPARABLE = /^jsonb?$|]$/i;

const STORE_ALIKE = 'Give both columns the same "sqlType", or the same function as "encode".';

/** What each order becomes when its bound has been rounded down. */
const AFTER_ROUNDING: Readonly<Record<Order, Order>> = {
  lt: 'lte',
  lte: 'lte',
  gt: 'gt',
  gte: 'gt',
};

/** What the compiler needs of an adapter. */
export interface Target {
  /** The function that the user called. */
  readonly caller: string;
  readonly dialect: DialectName;
  /** What to do about a date whose encoding is not known. */
  readonly dateAdvice: string;
  storageOf(entity: string, property: string, type: PropertyType, isList: boolean): Storage;
}

/** A filter as an expression that is in parentheses, and is never null. */
export function compile({ entity, condition }: AnyFilter, target: Target): Fragment {
  const compiler = new Compiler(target);
  const test = compiler.predicate(condition, { entity, depth: 0, isNegated: false });
  const { premises } = compiler;
  return premises.size === 0 ? test : chain('and', [test, ...premises.values()]);
}

interface Stored {
  readonly column: Column;
  readonly encode: Encode | undefined;
  /** Starts an error about the column. */
  readonly place: string;
}

class Compiler implements Parts {
  /**
   * What the negations take for granted: how UUIDs are stored, and that a recursive query ran to its end.
   * A UUID in bytes equals none in text, so `not` would let its row in. These stand beside the filter,
   * where they hide no index.
   */
  readonly premises = new Map<string, Fragment>();
  readonly dialect: Dialect;
  #listed = 0;

  constructor(private readonly target: Target) {
    this.dialect = DIALECTS[target.dialect];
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
      case 'prefix':
        return this.#startsWith(predicate, at);
      case 'overlap':
        return this.#overlaps(predicate, at);
      case 'pair':
        return this.#compares(predicate, at);
      case 'related':
      case 'reaches':
        return this.dialect.isLinked(...this.#endsOf(predicate, at));
      case 'not': {
        const { condition } = predicate;
        const inner = { ...at, isNegated: !at.isNegated };
        const isLink = condition.kind === 'related' || condition.kind === 'reaches';
        return isLink && this.dialect.isUnlinked
          ? this.dialect.isUnlinked(...this.#endsOf(condition, inner))
          : sql`(not ${this.predicate(condition, inner)})`;
      }
      default:
        return chain(
          predicate.kind,
          predicate.conditions.map((each) => this.predicate(each, at)),
        );
    }
  }

  column(property: string, type: PropertyType, at: Place): Column {
    return this.#column(property, type, at).column;
  }

  keysOf(link: Link, at: Place, other: Place): [from: Column, to: Column] {
    const { column: from, encode, place } = this.#column(link.from, link.type, at);
    const { column: to, encode: encodeTo } = this.#column(link.to, link.type, other);
    if (encode !== encodeTo) {
      throw new TypeError(
        `${place} is not stored like ${quote(link.to)} of ${quote(link.entity)}, to which it leads. ` +
          STORE_ALIKE,
      );
    }
    this.#assumeAlike(this.#isPacked(from, at), this.#isPacked(to, other));
    return [from, to];
  }

  #isIn({ property, type, values }: InPredicate, at: Place): Fragment {
    const stored = this.#column(property, type, at);
    const isPacked = this.#isPacked(stored.column, at);
    if (isPacked) this.#assume(sql`(${isPacked} is not true)`);
    return this.#isOneOf(stored, type, values);
  }

  #isOneOf(
    { column, encode, place }: Stored,
    type: PropertyType,
    values: readonly Value[],
  ): Fragment {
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
    return unlessNull(column, this.dialect.isIn(column, values, isShort));
  }

  #isInOrder({ property, type, order, value }: OrderPredicate, at: Place): Fragment {
    const { column, encode, place } = this.#column(property, type, at);
    if (encode && type !== 'date') {
      throw new TypeError(`${place} takes no "${order}", since its "encode" may change the order.`);
    }
    const bound = encode ? encodeDate(encode, value as number, place) : { value, isExact: true };
    const boundOrder = bound.isExact ? order : AFTER_ROUNDING[order];
    return unlessNull(column, this.dialect.isInOrder(column, boundOrder, bound.value));
  }

  #startsWith({ property, type, prefix }: PrefixPredicate, at: Place): Fragment {
    const { column, encode, place } = this.#column(property, type, at);
    if (encode) {
      throw new TypeError(
        `${place} takes no "startsWith", since its "encode" may change the text.`,
      );
    }
    return unlessNull(column, this.dialect.startsWith(column, prefix));
  }

  #overlaps({ property, type, values }: OverlapPredicate, at: Place): Fragment {
    if (!this.dialect.hasItem) {
      throw new TypeError(
        `${this.#placeOf(property, at)} is a list, and "hasSome" needs PostgreSQL's arrays.`,
      );
    }
    const list = this.#column(property, type, at, true);
    const item = { ...list.column, name: [`${ALIAS_PREFIX}item`] };
    const test = this.#isOneOf({ ...list, column: item }, type, values);
    const known = list.encode ? undefined : values;
    return unlessNull(list.column, this.dialect.hasItem(list.column.name, item, test, known));
  }

  #compares({ property, type, order, other }: PairPredicate, at: Place): Fragment {
    const { column: left, encode, place } = this.#column(property, type, at);
    const { column: right, encode: encodeOther } = this.#column(other, type, at);
    if (encode !== encodeOther) {
      throw new TypeError(
        `${place} is not stored like ${quote(other)}, with which it is compared. ${STORE_ALIKE}`,
      );
    }
    if (encode && type !== 'date' && type !== 'uuid') {
      throw new TypeError(
        `${place} has an "encode", so it cannot be compared with the property ${quote(other)}.`,
      );
    }
    this.#assumeAlike(this.#isPacked(left, at), this.#isPacked(right, at));
    const valueOf = (column: Column): Fragment =>
      encode ? column.name : this.dialect.comparable(column);
    const test =
      encode && type === 'uuid'
        ? this.dialect.isSameKey(left, right)
        : sql`${valueOf(left)} ${OPERATORS[order]} ${valueOf(right)}`;
    return unlessNull(left, unlessNull(right, test));
  }

  #endsOf(link: RelatedPredicate | ReachesPredicate, at: Place): [from: Column, linked: Linked] {
    if (link.kind === 'reaches')
      return [this.column(link.id, link.type, at), this.#walk(link, below(at, at.entity), false)];
    const { entity, condition } = link;
    const inner = below(at, entity);
    const [from, to] = this.keysOf(link, at, inner);
    const walk = soleWalkOf(link);
    if (walk) return [from, this.#walk(walk, inner, true)];
    // One null in the results of a subquery would make `in` null for every other row.
    const tests = [sql`${to.name} is not null`];
    if (condition !== true) tests.unshift(this.predicate(condition, inner));
    const select = (columns: Fragment, also?: Fragment): Fragment => {
      const where = join(also ? [...tests, also] : tests, ' and ');
      return [{ ...sourceOf(inner), kind: 'select', columns, where }];
    };
    return [from, { to, select, mostRows: mostRowsOf(link) }];
  }

  #walk(reaches: ReachesPredicate, row: Place, onlyEnds: boolean): Linked {
    const query = new RecursiveQuery(this, reaches, row, onlyEnds);
    if (row.isNegated && this.dialect.mayStopEarly) this.#assume(query.isComplete());
    return query.linked();
  }

  /** Nothing, unless a premise is needed. In a related table, one row speaks for the column. */
  #isPacked({ name, type, isNegated }: Column, at: Place): Fragment | undefined {
    const columns = type === 'uuid' && isNegated ? this.dialect.isPackedUuid?.(name) : undefined;
    if (!columns || at.depth === 0) return columns;
    const where = sql`${name} is not null`;
    return [{ ...sourceOf(at), kind: 'select', columns, where, isOneRow: true }];
  }

  #assumeAlike(isPacked: Fragment | undefined, isOtherPacked: Fragment | undefined): void {
    if (isPacked && isOtherPacked)
      this.#assume(sql`((${isPacked} = ${isOtherPacked}) is not false)`);
  }

  #assume(premise: Fragment): void {
    this.premises.set(JSON.stringify(premise), premise);
  }

  #placeOf(property: string, { entity }: Place): string {
    return `${this.target.caller}: the property ${quote(property)} of ${quote(entity)}`;
  }

  /** A list's column gets the type of its items. */
  #column(property: string, type: PropertyType, at: Place, isList = false): Stored {
    const { dateAdvice } = this.target;
    const storage = this.target.storageOf(at.entity, property, type, isList);
    const sqlType = isList ? storage.sqlType?.replace(/\s*\[\d*]$/, '') : storage.sqlType;
    const encode = encoderOf({ ...storage, sqlType }, type);
    const place = this.#placeOf(property, at);
    if (sqlType && INCOMPARABLE.test(sqlType)) {
      throw new TypeError(
        `${place} is in a column of type ${sqlType}, which no filter can compare.`,
      );
    }
    if (type === 'date' && !encode && !this.dialect.hasDates) {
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
