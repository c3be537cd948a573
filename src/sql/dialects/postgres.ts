import { isIP } from 'node:net';
import type { Value } from '../../condition/Predicate.js';
import {
  beyond,
  type Column,
  type Dialect,
  fitsInt64,
  inBothCases,
  likePrefix,
  OPERATORS,
  unlessNull,
} from '../Dialect.js';
import { chain, type Fragment, join, parameter, sql } from '../Fragment.js';

/** Types whose equality is not that of `text`, so that a cast would hide their index. */
const OWN_EQUALITY = /^(citext|bpchar|char|character)\s*(\(\d+\))?$/i;

const TEXT = /^(text|citext|varchar|bpchar|char|character)\b/i;

const VARCHAR = /^(varchar|character varying)\b/i;

const INTEGERS = [
  { names: /^(smallint|int2)$/i, bits: 16 },
  { names: /^(integer|int4?)$/i, bits: 32 },
  { names: /^(bigint|int8)$/i, bits: 64 },
];

/** A longer list of times or numbers is looked for in one range of the index. */
const MOST_RANGES = 50;

/** `= any` searches its array once for each row if the two are integers of different sizes. */
const LONGEST_SEARCH = 1000;

/** What the planner takes for the length of an array that a subquery makes. */
const ASSUMED_LENGTH = 10;

export const postgres: Dialect = {
  hasDates: true,
  recursesOnce: true,

  isIn(column, values, isShort) {
    const { name } = column;
    switch (column.type) {
      case 'integer': {
        // Apart, since a comparison with `numeric` cannot use the index of an integer column.
        const [small, large] = [values.filter(fitsInt64), values.filter((v) => !fitsInt64(v))];
        const parts = small.length > 0 ? [isAmongIntegers(name, small)] : [];
        if (large.length > 0) parts.push(isAny(name, large, 'numeric'));
        return chain('or', parts);
      }
      case 'number':
      case 'date': {
        const sorted = values.map(Number).sort((a, b) => a - b);
        const ranges =
          isShort && values.length <= MOST_RANGES
            ? sorted.map((value) => isNear(column, value, value))
            : [isNear(column, sorted[0] as number, sorted.at(-1) as number)];
        return narrowed(chain('or', ranges), isAny(asRead(column), values, readType(column)));
      }
      case 'boolean':
        return values.length > 1
          ? sql`1 = 1`
          : sql`cast(${name} as boolean) = ${parameter(values[0] === true)}`;
      case 'uuid':
        if (!isUuidInText(column)) return isAny(indexed(column), values, 'uuid');
        // The index finds no UUID in mixed case. Under a `not`, to miss a row would let it in.
        return column.isNegated ? isAny(lowered(column), values) : isAny(name, inBothCases(values));
      case 'bytes':
        return isAny(
          name,
          values.map((digits) => `\\x${digits}`),
          'bytea',
        );
      case 'encoded':
        return isAny(name, values);
      default: {
        const near = column.type === 'enum' ? values : [...new Set(values.flatMap(castsOf))];
        return narrowed(isAny(indexed(column), near), isAny(printed(name), values, 'text'));
      }
    }
  },

  isInOrder(column, order, value) {
    const { name, type } = column;
    const operator = OPERATORS[order];
    if (type === 'encoded') return sql`${name} ${operator} ${operand(value)}`;
    if (type === 'integer') {
      return sql`${name} ${operator} ${operand(value, fitsInt64(value) ? 'bigint' : 'numeric')}`;
    }
    const near = order.startsWith('lt')
      ? sql`${name} <= ${edge(column, value as number, 1)}`
      : sql`${name} >= ${edge(column, value as number, -1)}`;
    return narrowed(near, sql`${asRead(column)} ${operator} ${operand(value, readType(column))}`);
  },

  startsWith({ name }, prefix) {
    const isLike = (text: Fragment, start: string): Fragment =>
      sql`${text} like ${operand(likePrefix(start))} escape '!'`;
    const near = isLike(sql`cast(${name} as text) collate "C"`, unpadded(prefix));
    return narrowed(near, isLike(printed(name), prefix));
  },

  comparable(column) {
    const { name, type } = column;
    switch (type) {
      case 'integer':
        return sql`cast(${name} as numeric)`;
      case 'boolean':
        return sql`cast(${name} as boolean)`;
      case 'number':
      case 'date':
        return asRead(column);
      case 'uuid':
        return isUuidInText(column) ? lowered(column) : sql`cast(${indexed(column)} as text)`;
      default:
        return printed(name);
    }
  },

  hasItem(list, item, test, values) {
    const isFound = sql`exists (select 1 from unnest(${list}) as ${item.name} where ${test})`;
    const near = values && sharesItem(list, item, values);
    return near ? narrowed(near, isFound) : isFound;
  },

  isSameKey: (from, to) =>
    join(
      formsOfKeys(from, to).map((form) => sql`${form(to)} = ${form(from)}`),
      ' and ',
    ),

  exactKey: (column) => (isLoose(column) ? exact(column) : undefined),

  isLinked(from, { to, select, mostRows }) {
    // Under a `limit`, `exists` would search the other table for every listed id, at every row.
    if (mostRows > ASSUMED_LENGTH && mostRows <= LONGEST_SEARCH) {
      const tests = formsOfKeys(from, to).map(
        (form) => sql`${form(from)} = any(array${select(form(to))})`,
      );
      return unlessNull(from, join(tests, ' and '));
    }
    // It is never null, and any test beside it would keep `not` from being an anti-join.
    return sql`(exists ${select(sql`1`, postgres.isSameKey(from, to))})`;
  },
};

/** Two keys are the same if they are equal in each of these forms. */
function formsOfKeys(from: Column, to: Column): ((key: Column) => Fragment)[] {
  if (isUuidInText(from) || isUuidInText(to)) return [lowered];
  return isLoose(from) ? [indexed, exact] : [indexed];
}

function isLoose({ type }: Column): boolean {
  return type === 'string' || type === 'encoded';
}

/** A test that a GIN index serves, where there is one. `&&` takes only two arrays of one type. */
function sharesItem(list: Fragment, item: Column, values: readonly Value[]): Fragment | undefined {
  const { type, sqlType = '' } = item;
  const sharesAs = (itemType: string, items: readonly Value[]): Fragment =>
    sql`cast(${list} as ${[itemType]}[]) && ${operand(toArray(items), `${itemType}[]`)}`;
  switch (type) {
    case 'enum':
      return sql`${list} && ${operand(toArray(values))}`;
    case 'string':
      return sharesAs(VARCHAR.test(sqlType) ? 'varchar' : 'text', values.flatMap(castsOf));
    case 'uuid':
      return isUuidInText(item) ? undefined : sharesAs('uuid', values);
    case 'integer': {
      const size = INTEGERS.find(({ names }) => names.test(sqlType));
      const held = values.filter((v) => BigInt.asIntN(size?.bits ?? 0, BigInt(v)) === BigInt(v));
      return size && sharesAs(`int${size.bits / 8}`, held);
    }
    default:
      return undefined;
  }
}

/**
 * `near` uses the index and may find too much, and `test` decides. The planner would take `test` to
 * pass one row in 200, whereas it takes nearly every row to be not null.
 */
function narrowed(near: Fragment, test: Fragment): Fragment {
  return sql`${near} and nullif(${test}, false) is not null`;
}

/** A cast to the type that a column already has costs nothing, and keeps its index. */
function indexed({ name, type, sqlType = '' }: Column): Fragment {
  if (type === 'uuid') return sql`cast(${name} as uuid)`;
  // A domain over an enum has no `=`. This makes it the enum, and the planner folds it away.
  if (type === 'enum') return sql`(case when true then ${name} end)`;
  // As text, no operand is invalid for a column that is really a uuid, an enum or an address.
  return type === 'string' && !OWN_EQUALITY.test(sqlType) ? sql`cast(${name} as text)` : name;
}

/** What a column that reads as this may be once cast: `char(n)` loses its padding, `inet` gains a mask. */
function castsOf(value: Value): string[] {
  const text = String(value);
  const version = isIP(text);
  if (version !== 0) return [text, `${text}/${version === 4 ? 32 : 128}`];
  return [text, unpadded(text)];
}

function unpadded(text: string): string {
  return text.replace(/(?<! ) +$/, '');
}

/** Unlike a cast, `concat` gives the text that a driver gets. */
function printed(name: Fragment): Fragment {
  return sql`concat(${name}) collate "C"`;
}

function exact({ name, sqlType = '' }: Column): Fragment {
  return OWN_EQUALITY.test(sqlType) ? printed(name) : sql`cast(${name} as text) collate "C"`;
}

function isUuidInText({ type, sqlType = '' }: Column): boolean {
  return type === 'uuid' && TEXT.test(sqlType);
}

function lowered({ name }: Column): Fragment {
  return sql`lower(cast(${name} as text))`;
}

/** A time or a number as the guard has it: in whole milliseconds, or parsed from its digits. */
function asRead({ name, type }: Column): Fragment {
  return type === 'date'
    ? sql`floor(extract(epoch from ${name}) * 1000)`
    : sql`cast(cast(${name} as text) as float8)`;
}

function readType({ type }: Column): string {
  return type === 'date' ? 'numeric' : 'float8';
}

function isNear(column: Column, least: number, most: number): Fragment {
  return sql`${column.name} between ${edge(column, least, -1)} and ${edge(column, most, 1)}`;
}

/** A bound, below or above, on all that a column can hold which the guard reads as this value. */
function edge({ type }: Column, value: number, side: -1 | 1): Fragment {
  // The operand takes the column's type, so the session's zone plays no part.
  if (type === 'date')
    return operand(new Date(value).toISOString().replace('Z', side > 0 ? '999Z' : 'Z'));
  return operand(beyond(value, side), 'numeric');
}

function isAmongIntegers(name: Fragment, values: readonly Value[]): Fragment {
  return values.length > LONGEST_SEARCH
    ? sql`${name} in (select unnest(${operand(toArray(values), 'bigint[]')}))`
    : isAny(name, values, 'bigint');
}

function isAny(left: Fragment, values: readonly Value[], type?: string): Fragment {
  return values.length === 1
    ? sql`${left} = ${operand(values[0] as Value, type)}`
    : sql`${left} = any(${operand(toArray(values), type && `${type}[]`)})`;
}

function operand(value: Value, type?: string): Fragment {
  const text = parameter(String(value));
  return type ? sql`cast(${text} as ${[type]})` : text;
}

function toArray(values: readonly Value[]): string {
  return `{${values.map((value) => `"${String(value).replace(/["\\]/g, '\\$&')}"`).join(',')}}`;
}
