import { isPlainObject, own } from '../support/values.js';
import { union } from './TypeWriter.js';

/** The type that fits each of these plain values. A key that only some objects have is optional. */
export function typeOfValues(values: readonly unknown[]): string {
  const lists = values.filter(Array.isArray);
  const objects = values.filter(isPlainObject);
  return union([
    ...values.flatMap(typeOfLeaf),
    ...(lists.length > 0 ? [`ReadonlyArray<${typeOfValues(lists.flat())}>`] : []),
    ...(objects.length > 0 ? [typeOfObjects(objects)] : []),
  ]);
}

/** Text stays literal, so that it can name a permission or an enum's value. */
function typeOfLeaf(value: unknown): string[] {
  if (value === null || typeof value === 'string') return [JSON.stringify(value)];
  return typeof value === 'object' ? [] : [typeof value];
}

function typeOfObjects(objects: readonly Readonly<Record<string, unknown>>[]): string {
  const members = [...new Set(objects.flatMap(Object.keys))].sort().map((key) => {
    const values = objects.map((each) => own(each, key)).filter((value) => value !== undefined);
    const mark = values.length < objects.length ? '?' : '';
    return `readonly ${JSON.stringify(key)}${mark}: ${typeOfValues(values)}`;
  });
  return members.length > 0 ? `{ ${members.join('; ')} }` : 'Record<never, never>';
}
