import { isPromise, type MaybePromise } from '../support/maybePromise.js';
import { getOrCreate, quote } from '../support/values.js';
import type {
  CallerPredicate,
  GroupTest,
  InPredicate,
  RelatedPredicate,
  Test,
  Value,
} from './Predicate.js';
import { ConditionError } from './readCondition.js';
import { assertNotRounded, isInOrder, readValue } from './readValue.js';
import type { Link, PropertyType } from './Shape.js';

/** Answers for the rows at the other end of a relation. */
export interface LinkedRows {
  /** Whether one of them matches. `key` is the value of the link's `from`, as the row has it. */
  someMatch(
    entity: string,
    related: RelatedPredicate<GroupTest>,
    key: string,
  ): MaybePromise<boolean>;
}

/** Whether a row of an entity matches. Throws if it lacks a property that is read. */
export function matches(
  predicate: CallerPredicate,
  entity: string,
  row: object,
  source: LinkedRows,
): MaybePromise<boolean> {
  if (typeof predicate === 'boolean') return predicate;
  switch (predicate.kind) {
    case 'in':
      return isOneOf(predicate, valueOf(entity, row, predicate.property, predicate.type));
    case 'order': {
      const value = valueOf(entity, row, predicate.property, predicate.type);
      return value !== null && isInOrder(predicate.order, value, predicate.value);
    }
    case 'null':
      return valueOf(entity, row, predicate.property, predicate.type) === null;
    case 'inGroup': {
      const id = valueOf(entity, row, predicate.group.id, predicate.group.idType);
      return id !== null && predicate.includes(id);
    }
    case 'not': {
      const inner = matches(predicate.condition, entity, row, source);
      return isPromise(inner) ? inner.then(negate) : !inner;
    }
    case 'related': {
      const key = keyAt(entity, row, predicate);
      return key !== undefined && source.someMatch(entity, predicate, key);
    }
    default:
      return firstThatIs(predicate.kind === 'or', predicate.conditions, entity, row, source);
  }
}

/** A row's property in its one form, or null. */
export function valueOf(
  entity: string,
  row: object,
  property: string,
  type: PropertyType,
): Value | null {
  const given = (row as Record<string, unknown>)[property];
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

const negate = (value: boolean): boolean => !value;

const sets = new WeakMap<InPredicate, Set<Value>>();

function isOneOf(predicate: InPredicate, value: Value | null): boolean {
  if (value === null) return false;
  return predicate.values.length === 1
    ? predicate.values[0] === value
    : setOf(predicate).has(value);
}

function setOf(predicate: InPredicate): Set<Value> {
  return getOrCreate(sets, predicate, () => new Set(predicate.values));
}

/** `deciding` if any of the tests gives that, asked in order; otherwise its opposite. */
function firstThatIs(
  deciding: boolean,
  tests: readonly Test<GroupTest>[],
  entity: string,
  row: object,
  source: LinkedRows,
): MaybePromise<boolean> {
  for (let index = 0; index < tests.length; index++) {
    const result = matches(tests[index] as Test<GroupTest>, entity, row, source);
    if (result === deciding) return deciding;
    if (result === !deciding) continue;
    const rest = firstThatIs.bind(undefined, deciding, tests.slice(index + 1), entity, row, source);
    return (result as Promise<boolean>).then((late) => (late === deciding ? deciding : rest()));
  }
  return !deciding;
}

/** The key by which a row is linked to others. Nothing if it is null. */
export function keyAt(entity: string, row: object, { from, type }: Link): string | undefined {
  const value = valueOf(entity, row, from, type);
  if (value === null) return undefined;
  // A loader may compare UUIDs as text, so it gets one as it is stored.
  return String(type === 'uuid' ? (row as Record<string, string>)[from] : value);
}

/** The rows that have to wait do so together, so that their own relations load in one batch. */
export function matchesSome(
  { condition, entity }: RelatedPredicate<GroupTest>,
  source: LinkedRows,
  rows: readonly object[],
): MaybePromise<boolean> {
  let waiting: Promise<boolean>[] | undefined;
  for (const row of rows) {
    const result = matches(condition, entity, row, source);
    if (result === true) return true;
    if (result === false) continue;
    // A later row may settle it, and then nothing waits for this one.
    result.catch(() => undefined);
    (waiting ??= []).push(result);
  }
  return waiting ? Promise.all(waiting).then((results) => results.includes(true)) : false;
}
