import type { Value } from '../../condition/Predicate.js';
import { type Column, type Dialect, fitsInt64, OPERATORS, unlessNull } from '../Dialect.js';
import { chain, EVERYTHING, type Fragment, inList, NOTHING, parameter, sql } from '../Fragment.js';

/** For more UUIDs than this, SQLite would sooner read the table than so many ranges. */
const MOST_UUIDS_BY_RANGE = 10;

export const sqlite: Dialect = {
  hasDates: false,

  isIn(column, given, isShort) {
    const { name, type } = column;
    const values = type === 'integer' ? given.filter(fitsInt64) : given;
    if (values.length === 0) return NOTHING;
    const isAmong = (left: Fragment): Fragment => {
      const operands = isShort && values.map((value) => operand(column, value));
      if (operands) return inList(left, operands);
      const list = parameter(JSON.stringify(values));
      return sql`${left} in (select ${typed(column, sql`value`)} from json_each(${list}))`;
    };
    if (type === 'string' || type === 'enum') {
      return sql`${isAmong(name)} and ${isAmong(exact(name))}`;
    }
    if (type !== 'uuid') return isAmong(name);
    const isSame = isAmong(sql`${name} collate nocase`);
    if (!isShort || values.length > MOST_UUIDS_BY_RANGE) return isSame;
    const ranges = values.flatMap((value) => rangesOf(name, String(value)));
    return sql`${chain('or', ranges)} and ${isSame}`;
  },

  isInOrder(column, order, value) {
    if (column.type === 'integer' && !fitsInt64(value)) {
      return Number(value) > 0 === order.startsWith('lt') ? EVERYTHING : NOTHING;
    }
    return sql`${column.name} ${OPERATORS[order]} ${operand(column, value)}`;
  },

  startsWith({ name, isNegated }, prefix) {
    const test = sql`instr(${exact(name)}, ${parameter(prefix)}) = 1`;
    if (isNegated) return test;
    // Unlike `like`, it heeds case, so an ordinary index serves it.
    return sql`${name} glob ${parameter(`${prefix.replace(/[*?[]/g, '[$&]')}*`)} and ${test}`;
  },

  comparable({ name, type }) {
    if (type === 'integer' || type === 'boolean') return sql`cast(${name} as integer)`;
    if (type === 'number') return sql`cast(${name} as real)`;
    return type === 'uuid' ? sql`${name} collate nocase` : exact(name);
  },

  isSameKey({ name: from, type }, { name: to }) {
    if (type === 'uuid') return sql`${from} collate nocase = ${to}`;
    const near = sql`${from} = ${to}`;
    return type === 'integer' ? near : sql`${near} and ${exact(from)} = ${exact(to)}`;
  },

  exactKey: ({ name, type }) => (type === 'integer' || type === 'uuid' ? undefined : exact(name)),

  isLinked(from, { to: { name: to }, select }) {
    const { name, type } = from;
    if (type === 'uuid') return unlessNull(from, sql`${name} collate nocase in ${select(to)}`);
    if (type === 'integer') return unlessNull(from, sql`${name} in ${select(to)}`);
    return unlessNull(from, sql`(${name}, ${exact(name)}) in ${select(sql`${to}, ${exact(to)}`)}`);
  },

  isPackedUuid: (name) => sql`(typeof(${name}) = 'blob' or length(${name}) = 32)`,
};

function exact(name: Fragment): Fragment {
  return sql`cast(${name} as text) collate binary`;
}

function operand(column: Column, value: Value): Fragment {
  return typed(column, parameter(typeof value === 'boolean' ? Number(value) : value));
}

/** An integer past 2^53 comes as its digits. */
function typed({ type }: Column, value: Fragment): Fragment {
  if (type === 'bytes') return sql`unhex(${value})`;
  return type === 'integer' ? sql`cast(${value} as integer)` : value;
}

/**
 * Ranges of an ordinary index that hold a UUID in every mix of cases. Each spelling sorts between
 * the upper and the lower one, but so does a third of all UUIDs if the first digit is a letter. So
 * each spelling of the first three digits has its own range, of at most one row in 4,096.
 */
function rangesOf(name: Fragment, uuid: string): Fragment[] {
  let starts = [''];
  for (const digit of uuid.slice(0, 3)) {
    const cases = [...new Set([digit.toUpperCase(), digit])];
    starts = starts.flatMap((start) => cases.map((each) => start + each));
  }
  const rest = uuid.slice(3);
  return starts.map(
    (start) =>
      sql`${name} between ${parameter(start + rest.toUpperCase())} and ${parameter(start + rest)}`,
  );
}
