import { quote } from '../support/values.js';
import { ConditionError } from './ConditionPlace.js';
import type { Link, PropertyType } from './Link.js';
import type { Value } from './Predicate.js';
import { assertNotRounded, readValue } from './readValue.js';

/** A row's property in its one form, or null. */
export function valueOf(
  entity: string,
  row: object,
  property: string,
  type: PropertyType,
): Value | null {
  return readStored(entity, property, type, (row as Record<string, unknown>)[property]);
}

/** The items of a row's list, without its nulls. A list that is null has none. */
export function itemsOf(
  entity: string,
  row: object,
  property: string,
  type: PropertyType,
): Value[] {
  const list = (row as Record<string, unknown>)[property];
  if (list === null) return [];
  if (Array.isArray(list))
    return list.flatMap((item) => readStored(entity, property, type, item) ?? []);
  const cause = list === undefined ? 'lacks' : 'has no list in';
  throw new ConditionError(`A row of ${entity} ${cause} the property ${quote(property)}.`);
}

function readStored(
  entity: string,
  property: string,
  type: PropertyType,
  given: unknown,
): Value | null {
  if (given === null) return null;
  if (
    typeof given === 'number' &&
    Math.abs(given) > Number.MAX_SAFE_INTEGER &&
    type !== 'number' &&
    type !== 'date'
  )
    assertNotRounded(given, `The property ${quote(property)} of a row of ${entity}`);
  const value = readValue(type, given);
  if (value !== undefined) return value;
  const cause =
    given === undefined ? 'lacks' : `has no ${typeof type === 'string' ? type : 'text'} in`;
  throw new ConditionError(`A row of ${entity} ${cause} the property ${quote(property)}.`);
}

/** The key by which a row is linked to others. Nothing if it leads to none. */
export function keyAt(
  entity: string,
  row: object,
  { from, type, isMany }: Link,
): string | undefined {
  if (isMany && newKeyOf(row) !== undefined) return undefined;
  const value = valueOf(entity, row, from, type);
  if (value === null) return undefined;
  // A loader may compare UUIDs as text, so it gets one as it is stored.
  return String(type === 'uuid' ? (row as Record<string, string>)[from] : value);
}

/** Thrown on reading a property that a write leaves to the database. */
export class UnknownValue extends Error {
  override readonly name = 'UnknownValue';

  constructor(readonly property: string) {
    super(`The write does not say what ${quote(property)} will be.`);
  }
}

/** On a row that a write creates, what stands for its id. Such a row is no group yet, and nothing belongs to it. */
export const NEW_ROW = Symbol('fieldgate.newRow');

export function newKeyOf(row: object): string | undefined {
  return (row as { [NEW_ROW]?: string })[NEW_ROW];
}

/**
 * A row that a write puts at the end of a to-many relation. It can fail a condition there, and never
 * satisfies one: otherwise a share would be its own permission to be made.
 */
export class JoiningRow {
  constructor(readonly row: object) {}
}
