import type { Value } from '../../condition/Predicate.js';
import { type Column, type Dialect, fitsInt64, OPERATORS } from '../Dialect.js';
import { chain, type Fragment, join, parameter, sql } from '../Fragment.js';

/** Types whose equality is not that of `text`, so that a cast would hide their index. */
const OWN_EQUALITY = /^(citext|bpchar|char|character)\s*(\(\d+\))?$/i;

/** `= any` searches its array once for each row if the two are integers of different sizes. */
const LONGEST_SEARCH = 1000;

/** What the planner takes for the length of an array that a subquery makes. */
const ASSUMED_LENGTH = 10;

export const postgres: Dialect = {
  hasDates: true,

  isIn(column, values) {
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
        return isAny(name, values, 'float8');
      case 'boolean':
        return values.length > 1
          ? sql`1 = 1`
          : sql`cast(${name} as boolean) = ${parameter(values[0] === true)}`;
      case 'uuid':
        return isAny(indexed(column), values, 'uuid');
      case 'date':
        return sql`${isAny(name, values.map(toIso))} and ${isAny(timeOf(name), values, 'numeric')}`;
      case 'encoded':
        return isAny(name, values);
      default:
        return sql`${isAny(indexed(column), values)} and ${isAny(exact(column), values, 'text')}`;
    }
  },

  isInOrder({ name, type }, order, value) {
    const operator = OPERATORS[order];
    if (type === 'encoded') return sql`${name} ${operator} ${operand(value)}`;
    if (type === 'date') {
      // The operand takes the column's type, so the session's zone plays no part. But the type
      // `date` drops its time of day, so the first test only narrows the rows for the second.
      const near = sql`${name} ${OPERATORS[order.startsWith('lt') ? 'lte' : 'gte']} ${operand(toIso(value))}`;
      return sql`${near} and ${timeOf(name)} ${operator} ${operand(value, 'numeric')}`;
    }
    const cast = type === 'number' ? 'float8' : fitsInt64(value) ? 'bigint' : 'numeric';
    return sql`${name} ${operator} ${operand(value, cast)}`;
  },

  isLinked(from, { to, select, mostRows }) {
    const forms = from.type === 'string' ? [indexed, exact] : [indexed];
    const inEachForm = (test: (form: typeof exact) => Fragment): Fragment =>
      join(forms.map(test), ' and ');
    // Under a `limit`, `exists` would search the other table for every listed id, at every row.
    if (mostRows > ASSUMED_LENGTH && mostRows <= LONGEST_SEARCH)
      return inEachForm((form) => sql`${form(from)} = any(array${select(form(to))})`);
    return sql`exists ${select(
      sql`1`,
      inEachForm((form) => sql`${form(to)} = ${form(from)}`),
    )}`;
  },
};

/** A cast to the type that a column already has costs nothing, and keeps its index. */
function indexed({ name, type, sqlType = '' }: Column): Fragment {
  if (type === 'uuid') return sql`cast(${name} as uuid)`;
  // As text, no operand is invalid for a column that is really a uuid, an enum or an address.
  return type === 'string' && !OWN_EQUALITY.test(sqlType) ? sql`cast(${name} as text)` : name;
}

/** `concat` keeps the padding of `char(n)`, as drivers do. A cast drops it. */
function exact({ name, sqlType = '' }: Column): Fragment {
  return OWN_EQUALITY.test(sqlType)
    ? sql`concat(${name}) collate "C"`
    : sql`cast(${name} as text) collate "C"`;
}

function timeOf(name: Fragment): Fragment {
  return sql`floor(extract(epoch from ${name}) * 1000)`;
}

function toIso(time: Value): string {
  return new Date(time as number).toISOString();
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
