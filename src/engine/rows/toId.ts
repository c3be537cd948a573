import { assertNotRounded } from '../../condition/readValue.js';
import { isObject } from '../../support/values.js';

/** An id as loaders and tags have it, or nothing if the value cannot be one. Throws for a number past 2^53. */
export function toId(value: unknown): string | undefined {
  if (typeof value === 'string') return value === '' ? undefined : value;
  assertNotRounded(value, 'An id');
  if (typeof value === 'bigint' || Number.isFinite(value)) return String(value);
  if (!isObject(value) || Array.isArray(value) || typeof value.toString !== 'function') {
    return undefined;
  }
  // A class such as MongoDB's ObjectId prints as its id. Other objects all print alike.
  const text = String(value);
  return text.startsWith('[object ') ? undefined : toId(text);
}
