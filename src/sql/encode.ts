import type { PropertyType } from '../condition/Link.js';
import type { Value } from '../condition/Predicate.js';
import type { ColumnType, Encode, Storage } from './Dialect.js';

/** Column types that hold a UUID as its 16 bytes. */
const BINARY = /^(bytea|blob|(var)?binary\s*\(16\))$/i;

const uuidToBytes: Encode = (uuid: string) => Buffer.from(uuid.replaceAll('-', ''), 'hex');

/** The mapping's own, or else the one that the column's type implies. */
export function encoderOf(
  { encode, sqlType = '' }: Storage,
  type: PropertyType,
): Encode | undefined {
  return encode ?? (type === 'uuid' && BINARY.test(sqlType) ? uuidToBytes : undefined);
}

/** A time as its column stores it. */
interface EncodedDate {
  readonly value: Value;
  /** False if it was rounded down, as 1.5 is for a column of seconds. Then no row equals it. */
  readonly isExact: boolean;
}

/** `place` starts the error for a result that no column stores. */
export function encodeDate(encode: Encode, time: number, place: string): EncodedDate {
  const [type, value] = readStored(encode(new Date(time)), place);
  if (type === 'bytes')
    throw new TypeError(`${place} is a date, so it cannot be encoded as bytes.`);
  return { value, isExact: value !== readStored(encode(new Date(time - 1)), place)[1] };
}

/** Values other than dates as their column stores them, and the type to compare them as. */
export function encodeValues(
  encode: Encode,
  given: readonly Value[],
  place: string,
): { type: ColumnType; values: Value[] } {
  const stored = given.map((value) => readStored(encode(value), place));
  const types = new Set(stored.map(([type]) => type));
  if (types.has('number')) types.delete('integer');
  const [type, other] = types;
  if (type && !other) return { type, values: stored.map(([, value]) => value) };
  throw new TypeError(`${place} must be encoded as one type, but got ${type} and ${other}.`);
}

function readStored(stored: unknown, place: string): [ColumnType, Value] {
  if (typeof stored === 'string') return ['string', stored];
  if (stored instanceof Uint8Array)
    return ['bytes', Buffer.from(stored).toString('hex').toUpperCase()];
  const number = typeof stored === 'bigint' ? Number(stored) : stored;
  if (typeof number === 'number' && Math.abs(number) < 2 ** 53) {
    return [Number.isInteger(number) ? 'integer' : 'number', number];
  }
  if (typeof stored === 'bigint') return ['integer', String(stored)];
  throw new TypeError(
    `${place} must be encoded as a string, bytes, a bigint or a number below 2^53.`,
  );
}
