import { createHash } from 'node:crypto';
import { isPlainObject } from '../support/values.js';

const MAX_LENGTH = 16_384;
const MAX_DEPTH = 32;

/**
 * A short text that two values share only if they hold the same data. Gives nothing for a value
 * that is huge or is not plain data: a function, a getter or a class instance can answer
 * differently from one moment to the next.
 */
export function stableKey(value: unknown): string | undefined {
  if (typeof value === 'number' && value !== 0) return String(value);
  let key = '';
  const append = (text: string): boolean => (key += text).length <= MAX_LENGTH;
  const appendText = (text: string): boolean =>
    text.length <= MAX_LENGTH && append(JSON.stringify(text));

  function write(item: unknown, depth: number): boolean {
    if (typeof item === 'string') return appendText(item);
    if (typeof item === 'function' || typeof item === 'symbol') return false;
    if (typeof item === 'bigint') return append(`${item}n`);
    if (typeof item !== 'object' || item === null) {
      return append(Object.is(item, -0) ? '-0' : String(item));
    }
    if (depth >= MAX_DEPTH) return false;
    if (item instanceof Date) return append(`@${item.getTime()}`);
    if (Array.isArray(item)) {
      append('[');
      for (const each of item) if (!write(each, depth + 1) || !append(',')) return false;
      return append(']');
    }
    if (!isPlainObject(item) || Object.getOwnPropertySymbols(item).length > 0) return false;
    // Defaults that an object inherits are not among its own keys.
    if (Object.keys(Object.getPrototypeOf(item) ?? {}).length > 0) return false;
    append('{');
    for (const name of Object.getOwnPropertyNames(item).sort()) {
      const property = Object.getOwnPropertyDescriptor(item, name);
      if (!property || !('value' in property)) return false;
      if (!appendText(name) || !write(property.value, depth + 1) || !append(',')) return false;
    }
    return append('}');
  }

  return write(value, 0) ? shorten(key) : undefined;
}

/** Bounds the memory that a key takes. */
export function shorten(text: string): string {
  if (text.length <= 64) return text;
  return `#${createHash('sha256').update(text).digest('base64url')}`;
}
