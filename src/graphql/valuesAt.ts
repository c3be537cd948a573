import { isObject, own } from '../support/values.js';
import { limitError } from './errors.js';

/**
 * The values at a path that may cross lists. Where the path breaks off there is `undefined` for a
 * value that was left out, and `null` for a null or an empty list.
 */
export function valuesAt(args: object, path: readonly string[], max: number): unknown[] {
  const values: unknown[] = [];
  collect(args, path, 0, values);
  if (values.length > max) throw limitError(`"${path.join('.')}" holds more than ${max} ids.`);
  return values;
}

function collect(value: unknown, path: readonly string[], index: number, values: unknown[]): void {
  const name = path[index];
  if (Array.isArray(value) && value.length > 0) {
    for (const item of value) collect(item, path, index, values);
  } else if (name !== undefined && isObject(value) && !Array.isArray(value)) {
    collect(own(value, name), path, index + 1, values);
  } else {
    values.push(Array.isArray(value) ? null : value);
  }
}
