import { createHash } from 'node:crypto';
import type { Value } from '../../condition/Predicate.js';
import {
  beyond,
  type Column,
  type Dialect,
  fitsInt64,
  inBothCases,
  likePrefix,
  type Linked,
  OPERATORS,
  unlessNull,
} from '../Dialect.js';
import { chain, type Fragment, inList, parameter, sql } from '../Fragment.js';

const ASCII = /^\p{ASCII}*$/u;

export const mysql: Dialect = {
  hasDates: true,
  // MariaDB does, at `max_recursive_iterations`. MySQL raises an error.
  mayStopEarly: true,

  isIn(column, values, isShort) {
    const { name, type } = column;
    if (!isShort && type !== 'boolean') return isInLongList(column, values);
    if (type === 'string' || type === 'enum') {
      // A bare operand that the column's character set cannot hold raises an error.
      const isPlain = values.every((value) => ASCII.test(String(value)));
      const operands = values.map(parameter);
      const near = inList(name, operands.map(isPlain ? asText : unicode));
      return sql`${near} and ${inList(bytes(name), operands.map(bytes))}`;
    }
    if (type === 'date')
      return chain(
        'or',
        values.map((time) => isDuring(name, time)),
      );
    const spellings = type === 'uuid' ? inBothCases(values) : values;
    const operands = spellings.map((value) => operand(column, value));
    if (type !== 'number') return inList(plain(column), operands);
    const ranges = values.map(
      (value) => sql`${name} between ${edge(column, value, -1)} and ${edge(column, value, 1)}`,
    );
    return sql`${chain('or', ranges)} and ${inList(asRead(column), operands)}`;
  },

  isInOrder(column, order, value) {
    const { name, type } = column;
    const isAtEnd = type === 'date' && (order === 'lte' || order === 'gt');
    const test = sql`${OPERATORS[order]} ${isAtEnd ? moment(value, '999') : operand(column, value)}`;
    if (type !== 'number') return sql`${plain(column)} ${test}`;
    const near = order.startsWith('lt')
      ? sql`<= ${edge(column, value, 1)}`
      : sql`>= ${edge(column, value, -1)}`;
    return sql`${name} ${near} and ${asRead(column)} ${test}`;
  },

  startsWith({ name, isNegated }, prefix) {
    const test = sql`instr(${bytes(name)}, ${bytes(parameter(prefix))}) = 1`;
    // The index's range for "a%" misses an "a" before an emoji or a tab, so a plain character must follow.
    const start = prefix.replace(/[!-~][^!-~]*$/, '');
    if (isNegated || start === '' || start === prefix) return test;
    const pattern = (ASCII.test(start) ? asText : unicode)(parameter(likePrefix(start)));
    return sql`${name} like ${pattern} escape '!' and ${test}`;
  },

  comparable(column) {
    const { name, type } = column;
    switch (type) {
      case 'integer':
        return sql`cast(${name} as decimal(65, 0))`;
      case 'boolean':
        return name;
      case 'number':
        return asRead(column);
      case 'date':
        return inMilliseconds(name);
      case 'uuid':
        return sql`cast(lower(${name}) as binary)`;
      default:
        return bytes(name);
    }
  },

  isSameKey(from, to) {
    const [left, right] = [exactKey(from), exactKey(to)];
    const near = sql`${from.name} = ${to.name}`;
    return left && right ? sql`${near} and ${left} = ${right}` : near;
  },

  exactKey,
  isLinked: (from, linked) => unlessNull(from, isAmongKeys(from, linked)),
  isUnlinked: (from, linked) => sql`((${isAmongKeys(from, linked)}) is not true)`,
  isPackedUuid: (name) => sql`(char_length(${name}) in (16, 32))`,
};

/** Not `exists`: MariaDB caches its answer by the outer value, and takes "a" and "A" for one. */
function isAmongKeys(from: Column, { to, select }: Linked): Fragment {
  const [left, right] = [exactKey(from), exactKey(to)];
  if (!left || !right) return sql`${from.name} in ${select(to.name)}`;
  return sql`(${from.name}, ${left}) in ${select(sql`${to.name}, ${right}`)}`;
}

function exactKey({ name, type }: Column): Fragment | undefined {
  if (type === 'integer' || type === 'uuid') return undefined;
  return type === 'string' ? bytes(name) : sql`cast(${name} as binary)`;
}

/** A cast to `datetime(3)` alone would round. */
function inMilliseconds(name: Fragment): Fragment {
  return sql`cast(left(cast(${name} as datetime(6)), 23) as datetime(3))`;
}

/** Beside a `year` column, 24 would mean 2024. */
function plain({ name, sqlType = '' }: Column): Fragment {
  return /^year\b/i.test(sqlType) ? sql`(${name} + 0)` : name;
}

/** A number as the guard has it. A `float` that a query gives as 0.1 would be cast to 0.10000000149. */
function asRead({ name, sqlType = '' }: Column): Fragment {
  return sql`cast(${/^float\b/i.test(sqlType) ? sql`cast(${name} as char)` : name} as double)`;
}

function edge(column: Column, value: Value, side: -1 | 1): Fragment {
  return operand(column, beyond(value as number, side));
}

/** The guard drops a row's microseconds, so a time stands for its whole millisecond. */
function isDuring(name: Fragment, time: Value): Fragment {
  return sql`${name} between ${moment(time, '000')} and ${moment(time, '999')}`;
}

function moment(time: Value, microseconds: string): Fragment {
  return sql`cast(${parameter(toDateTime(time) + microseconds)} as datetime(6))`;
}

/** Beside an integer column, a prepared statement would read "7a" as 7, and then take 7 for "7a". */
function asText(text: Fragment): Fragment {
  return sql`concat(${text})`;
}

/** It still ignores trailing spaces, but an index of any `utf8mb4` column can serve it. */
function unicode(text: Fragment): Fragment {
  return sql`convert(${text} using utf8mb4) collate utf8mb4_bin`;
}

function bytes(text: Fragment): Fragment {
  return sql`cast(convert(${text} using utf8mb4) as binary)`;
}

function toDateTime(time: Value): string {
  return new Date(time as number).toISOString().slice(0, -1).replace('T', ' ');
}

function operand({ type }: Column, value: Value): Fragment {
  switch (type) {
    // Without the cast, digits may be compared as a double.
    case 'integer':
      return sql`cast(${parameter(String(value))} as decimal(65, 0))`;
    case 'number':
      return sql`cast(${parameter(String(value))} as double)`;
    case 'date':
      return moment(value, '000');
    case 'bytes':
      return sql`unhex(${parameter(value)})`;
    default:
      return parameter(typeof value === 'boolean' ? Number(value) : value);
  }
}

function isInLongList(column: Column, values: readonly Value[]): Fragment {
  const { name, type } = column;
  const isAmong = (left: Fragment, list: readonly Value[], sqlType: string): Fragment => {
    const table = sql`json_table(${parameter(JSON.stringify(list))}, '$[*]' columns (v ${[sqlType]} path '$'))`;
    return sql`${left} in (select v from ${table} as fieldgate_list)`;
  };
  // MariaDB reads the list again for each row unless both sides are of one type, and a short one.
  if (type === 'integer') {
    return values.every(fitsInt64)
      ? isAmong(plain(column), values, 'bigint')
      : isAmong(sql`cast(${name} as decimal(65, 0))`, values, 'decimal(65, 0)');
  }
  if (type === 'date') return isAmong(inMilliseconds(name), values.map(toDateTime), 'datetime(3)');
  if (typeof values[0] === 'number') return isAmong(asRead(column), values, 'double');
  const text = type === 'uuid' ? sql`lower(${name})` : type === 'bytes' ? sql`hex(${name})` : name;
  const digest = sql`cast(sha2(${bytes(text)}, 256) as binary(64))`;
  const digests = values.map((value) => createHash('sha256').update(String(value)).digest('hex'));
  return isAmong(digest, digests, 'binary(64)');
}
