import {
  all,
  andThen,
  isPromise,
  type MaybePromise,
  mayGoUnawaited,
} from '../support/maybePromise.js';
import { getOrCreate } from '../support/values.js';
import type {
  CallerPredicate,
  GroupTest,
  InPredicate,
  NullPredicate,
  OrderPredicate,
  OverlapPredicate,
  PairPredicate,
  PrefixPredicate,
  ReachesPredicate,
  RelatedPredicate,
  Test,
  Value,
} from './Predicate.js';
import { isInOrder } from './readValue.js';
import { itemsOf, JoiningRow, keyAt, newKeyOf, UnknownValue, valueOf } from './rowValues.js';

/** Undefined if it rests on a value that a write leaves unknown. That is never a match, under `NOT` either. */
export type Truth = boolean | undefined;

/** Answers for the rows beyond the one at hand. */
export interface LinkedRows {
  /** Whether one at the end of a relation matches. `key` is the value of the link's `from`, as the row has it. */
  someMatch(entity: string, related: RelatedPredicate<GroupTest>, key: string): MaybePromise<Truth>;
  walk(entity: string, reaches: ReachesPredicate<GroupTest>, row: object): MaybePromise<Truth>;
}

/** Whether a row of an entity matches. Throws if it lacks a property that is read. */
export function matches(
  predicate: CallerPredicate,
  entity: string,
  row: object,
  source: LinkedRows,
): MaybePromise<Truth> {
  if (typeof predicate === 'boolean') return predicate;
  try {
    switch (predicate.kind) {
      case 'inGroup': {
        if (newKeyOf(row) !== undefined) return false;
        const id = valueOf(entity, row, predicate.group.id, predicate.group.idType);
        return id !== null && predicate.includes(id);
      }
      case 'not': {
        const inner = matches(predicate.condition, entity, row, source);
        return isPromise(inner) ? inner.then(negate) : negate(inner);
      }
      case 'related': {
        const key = keyAt(entity, row, predicate);
        return key !== undefined && source.someMatch(entity, predicate, key);
      }
      case 'reaches':
        return source.walk(entity, predicate, row);
      case 'and':
      case 'or':
        return firstThatIs(
          predicate.kind === 'or',
          predicate.conditions,
          entity,
          row,
          source,
          predicate.kind === 'and',
        );
      case 'overlap':
        return itemsOf(entity, row, predicate.property, predicate.type).some(
          isOneOf.bind(undefined, predicate),
        );
      default:
        return fits(predicate, entity, row);
    }
  } catch (error) {
    if (error instanceof UnknownValue) return undefined;
    throw error;
  }
}

function fits(
  test: InPredicate | OrderPredicate | NullPredicate | PrefixPredicate | PairPredicate,
  entity: string,
  row: object,
): boolean {
  const value = valueOf(entity, row, test.property, test.type);
  if (value === null || test.kind === 'null') return value === null && test.kind === 'null';
  if (test.kind === 'in') return isOneOf(test, value);
  if (test.kind === 'order') return isInOrder(test.order, value, test.value);
  if (test.kind === 'prefix') return String(value).startsWith(test.prefix);
  const other = valueOf(entity, row, test.other, test.type);
  return (
    other !== null &&
    (test.order === 'equal' ? value === other : isInOrder(test.order, value, other))
  );
}

const negate = (value: Truth): Truth => (value === undefined ? undefined : !value);

const sets = new WeakMap<object, Set<Value>>();

function isOneOf(test: InPredicate | OverlapPredicate, value: Value): boolean {
  return test.values.length === 1 ? test.values[0] === value : setOf(test).has(value);
}

function setOf(test: InPredicate | OverlapPredicate): Set<Value> {
  return getOrCreate(sets, test, () => new Set(test.values));
}

/** `deciding` if any of the tests gives that, asked in order. Otherwise `soFar`, unless one is unknown. */
function firstThatIs(
  deciding: boolean,
  tests: readonly Test<GroupTest>[],
  entity: string,
  row: object,
  source: LinkedRows,
  soFar: Truth,
): MaybePromise<Truth> {
  for (let index = 0; index < tests.length; index++) {
    const result = matches(tests[index] as Test<GroupTest>, entity, row, source);
    if (result === deciding) return deciding;
    if (result === undefined) soFar = undefined;
    if (typeof result !== 'object') continue;
    const rest = firstThatIs.bind(undefined, deciding, tests.slice(index + 1), entity, row, source);
    return result.then(goOn.bind(undefined, deciding, rest, soFar));
  }
  return soFar;
}

function goOn(
  deciding: boolean,
  rest: (soFar: Truth) => MaybePromise<Truth>,
  soFar: Truth,
  late: Truth,
): MaybePromise<Truth> {
  return late === deciding ? deciding : rest(late === undefined ? undefined : soFar);
}

/** The rows that have to wait do so together, so that their own relations load in one batch. */
export function matchesSome(
  { condition, entity }: RelatedPredicate<GroupTest>,
  source: LinkedRows,
  rows: readonly object[],
): MaybePromise<Truth> {
  const open: MaybePromise<Truth>[] = [];
  for (const row of rows) {
    const result =
      row instanceof JoiningRow
        ? andThen(matches(condition, entity, row.row, source), doubt)
        : matches(condition, entity, row, source);
    if (result === true) return true;
    // A later row may settle it, and then nothing waits for this one.
    if (result !== false) open.push(result && mayGoUnawaited(result));
  }
  return andThen(all(open), anyTrue);
}

const doubt = (truth: Truth): Truth => (truth === false ? false : undefined);
const anyTrue = (each: Truth[]): Truth =>
  each.includes(true) || (each.includes(undefined) ? undefined : false);
