import type { Column } from 'drizzle-orm';
import type { PropertyType } from '../condition/Link.js';
import type { Value } from '../condition/Predicate.js';
import { readValue } from '../condition/readValue.js';
import type { DialectName } from '../sql/Dialect.js';
import { orNothing } from '../support/values.js';
import { isArray } from './propertyTypeOf.js';

/** Drizzle parses what these store: the guard sees `a` where the database sees `"a"`. */
const PARSED = /^(SQLiteBigInt|SQLite(Text|Blob)Json|PgJsonb?|MySqlJson)$/;

/** A custom column must write and read the first as it is. It may refuse the rest, but not change them. */
const SAMPLES = {
  string: ['Sample', '', ' 007 ', 'Ünï-code_'.repeat(30)],
  uuid: ['abcdef01-2345-4789-abcd-ef0123456789', '00000000-0000-0000-0000-000000000000'],
  integer: [1, 0, -7, 2 ** 31 - 1],
  number: [1.5, 0, -7],
  boolean: [true, false],
} as const;

const DAY = '2024-02-29';

/**
 * Whether the database compares the value that the guard sees. A filter runs on what is stored, and
 * the guard on what `fromDriver` makes of it: if they differ, the filter can select a denied row.
 */
export function isComparable(column: Column, type: PropertyType, dialect: DialectName): boolean {
  if (isArray(column) || PARSED.test(column.columnType)) return false;
  if (column.dataType !== 'custom') return true;
  if (type === 'date') return keepsDates(column);

  const read = (sample: Value): Value | undefined =>
    readValue(type, column.mapFromDriverValue(asDriverGives(sample, column.getSQLType(), dialect)));
  const isKept = (sample: Value): boolean => {
    const stored: unknown = column.mapToDriverValue(sample);
    return (
      typeof stored !== 'object' && readValue(type, stored) === sample && read(sample) === sample
    );
  };
  const samples: readonly Value[] = SAMPLES[typeof type === 'string' ? type : 'string'];
  const usual: readonly Value[] = typeof type === 'string' ? samples.slice(0, 1) : type.enum;
  return (
    usual.every((sample) => orNothing(() => isKept(sample))) &&
    samples.every((sample) => orNothing(() => read(sample) === sample) ?? true)
  );
}

function asDriverGives(value: Value, sqlType: string, dialect: DialectName): unknown {
  if (typeof value !== 'boolean') {
    return /binary|blob|bytea/i.test(sqlType) ? Buffer.from(String(value)) : value;
  }
  if (dialect === 'postgres' && /^bool/i.test(sqlType)) return value;
  return dialect === 'mysql' && /^bit/i.test(sqlType) ? Buffer.of(Number(value)) : Number(value);
}

/** A date may be stored in any form, since operands go through `toDriver`. It must come back the same. */
function keepsDates(column: Column): boolean {
  const time = Date.parse(DAY);
  const isTime = (make: () => unknown): boolean =>
    orNothing(() => readValue('date', make())) === time;
  const stored = orNothing((): unknown => column.mapToDriverValue(new Date(time)));
  if (!(stored instanceof Date) && isTime(() => column.mapFromDriverValue(stored))) return true;

  // A column of the database's own date types gives back its own spelling.
  const sqlType = column.getSQLType();
  const zone = /timestamptz|with time zone/i.test(sqlType) ? '+00' : '';
  const text = /time/i.test(sqlType) ? `${DAY} 00:00:00${zone}` : DAY;
  const isNative = /date|timestamp/i.test(sqlType) && isTime(() => stored);
  return isNative && isTime(() => column.mapFromDriverValue(text));
}
