import { SIMPLE_TYPES } from '../condition/Link.js';
import type { AnyFilter } from '../condition/Predicate.js';
import { A_NAME } from '../support/assertOptions.js';
import { isPromise } from '../support/maybePromise.js';
import { isObject, quote } from '../support/values.js';

const [, isName] = A_NAME;

/** A filter may have been through JSON, so its form is all there is to go by. */
export function assertIsFilter(caller: string, given: unknown): asserts given is AnyFilter {
  if (isObject(given) && isName(given.entity) && isPredicate(given.condition)) return;
  const hint = isPromise(given) ? ' It is a promise: is an await missing?' : '';
  throw new TypeError(`${caller}: the first argument must be a filter from scope.filter().${hint}`);
}

/**
 * Another entity's filter picks the wrong rows in silence if the tables share its columns, or if it
 * is `true`. No adapter sees the query, so only the caller can say which entity it reads.
 */
export function assertIsFor(
  caller: string,
  { entity }: AnyFilter,
  queried: string | undefined,
): void {
  if (queried === undefined || queried === entity) return;
  throw new TypeError(
    `${caller}: the filter picks rows of ${quote(entity)}, but the query is for ` +
      `${quote(String(queried))}. Ask scope.filter() for the type that the query returns, and not ` +
      'for a field that leads to it.',
  );
}

function isPredicate(given: unknown): boolean {
  if (!isObject(given)) return typeof given === 'boolean';
  const hasProperty = isName(given.property) && isType(given.type);
  switch (given.kind) {
    case 'in':
    case 'overlap':
      return hasProperty && isListOf(given.values, isValue);
    case 'order':
      return hasProperty && isOrder(given.order) && isValue(given.value);
    case 'null':
      return hasProperty;
    case 'prefix':
      return hasProperty && given.type === 'string' && isText(given.prefix);
    case 'pair':
      return (
        hasProperty && isName(given.other) && (given.order === 'equal' || isOrder(given.order))
      );
    case 'related':
      return isStep(given);
    case 'reaches':
      return (
        isName(given.id) &&
        isType(given.type) &&
        isListOf(given.paths, (path) => isListOf(path, isStep)) &&
        [given.where, given.while].every(isPredicate)
      );
    case 'not':
      return isPredicate(given.condition);
    case 'and':
    case 'or':
      return isListOf(given.conditions, isPredicate);
    default:
      return false;
  }
}

function isStep(given: unknown): boolean {
  return (
    isObject(given) &&
    [given.entity, given.from, given.to].every(isName) &&
    isType(given.type) &&
    isPredicate(given.condition)
  );
}

function isOrder(given: unknown): boolean {
  return ['lt', 'lte', 'gt', 'gte'].includes(given as string);
}

function isText(given: unknown): boolean {
  return typeof given === 'string' && given !== '';
}

function isType(given: unknown): boolean {
  return isObject(given) ? Array.isArray(given.enum) : SIMPLE_TYPES.some((type) => type === given);
}

function isValue(given: unknown): boolean {
  return typeof given === 'string' || typeof given === 'boolean' || Number.isFinite(given);
}

function isListOf(given: unknown, test: (each: unknown) => boolean): boolean {
  return Array.isArray(given) && given.length > 0 && given.every(test);
}
