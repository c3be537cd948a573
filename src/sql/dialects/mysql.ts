import { createHash } from 'node:crypto';
import type { Value } from '../../condition/Predicate.js';
import { type Column, type Dialect, fitsInt64, OPERATORS } from '../Dialect.js';
import { type Fragment, inList, parameter, sql } from '../Fragment.js';

const ASCII = /^\p{ASCII}*$/u;

export const mysql: Dialect = {
  hasDates: true,

  isIn(column, values, isShort) {
    const { name, type } = column;
    if (!isShort && type !== 'boolean') return isInLongList(column, values);
    if (type === 'string' || type === 'enum') {
      // A bare operand that the column's character set cannot hold raises an error.
      const isPlain = values.every((value) => ASCII.test(String(value)));
      const operands = values.map(parameter);
      const near = inList(name, isPlain ? operands : operands.map(unicode));
      return sql`${near} and ${inList(bytes(name), operands.map(bytes))}`;
    }
    const spellings = type === 'uuid' ? inBothCases(values) : values;
    return inList(
      name,
      spellings.map((value) => operand(column, value)),
    );
  },

  isInOrder(column, order, value) {
    return sql`${column.name} ${OPERATORS[order]} ${operand(column, value)}`;
  },

  // Not `exists`: MariaDB caches its answer by the outer value, and takes "a" and "A" for one.
  isLinked({ name, type }, linked) {
    const to = linked.to.name;
    if (type !== 'string') return sql`${name} in ${linked.select(to)}`;
    return sql`(${name}, ${bytes(name)}) in ${linked.select(sql`${to}, ${bytes(to)}`)}`;
  },
};

/** It still ignores trailing spaces, but an index of any `utf8mb4` column can serve it. */
function unicode(text: Fragment): Fragment {
  return sql`convert(${text} using utf8mb4) collate utf8mb4_bin`;
}

function bytes(text: Fragment): Fragment {
  return sql`cast(convert(${text} using utf8mb4) as binary)`;
}

function inBothCases(uuids: readonly Value[]): Value[] {
  return uuids.flatMap((uuid) => [uuid, String(uuid).toUpperCase()]);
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
      return sql`cast(${parameter(toDateTime(value))} as datetime(3))`;
    default:
      return parameter(typeof value === 'boolean' ? Number(value) : value);
  }
}

function isInLongList({ name, type }: Column, values: readonly Value[]): Fragment {
  const isAmong = (left: Fragment, list: readonly Value[], sqlType: string): Fragment => {
    const table = sql`json_table(${parameter(JSON.stringify(list))}, '$[*]' columns (v ${[sqlType]} path '$'))`;
    return sql`${left} in (select v from ${table} as fieldgate_list)`;
  };
  // MariaDB reads the list again for each row unless both sides are of one type, and a short one.
  if (type === 'integer') {
    return values.every(fitsInt64)
      ? isAmong(name, values, 'bigint')
      : isAmong(sql`cast(${name} as decimal(65, 0))`, values, 'decimal(65, 0)');
  }
  if (type === 'date') return isAmong(name, values.map(toDateTime), 'datetime(3)');
  if (typeof values[0] === 'number') return isAmong(sql`cast(${name} as double)`, values, 'double');
  const text = type === 'uuid' ? sql`lower(${name})` : name;
  const digest = sql`cast(sha2(${bytes(text)}, 256) as binary(64))`;
  const digests = values.map((value) => createHash('sha256').update(String(value)).digest('hex'));
  return isAmong(digest, digests, 'binary(64)');
}
