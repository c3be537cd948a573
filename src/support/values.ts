export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // The second test admits objects from another realm, such as a test runner's sandbox.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Reads a property by a name that users chose, so `constructor` is not found on every object. */
export function own<T>(object: Readonly<Record<string, T>>, name: string): T | undefined {
  return Object.hasOwn(object, name) ? object[name] : undefined;
}

export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  return new Error('Something other than an Error was thrown.', { cause: thrown });
}

export function getOrCreate<K, V>(
  map: { get(key: K): V | undefined; set(key: NoInfer<K>, value: NoInfer<V>): unknown },
  key: NoInfer<K>,
  create: () => NoInfer<V>,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** Quotes users' text for a message, so that a line break in it cannot forge a line of a log. */
export function quote(text: string): string {
  return showInvisible(JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text));
}

const INVISIBLE = /(?![ \n])[\p{Cc}\p{Cf}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]/gu;

/** Escapes each character that looks like a plain space, or like nothing at all. */
export function showInvisible(text: string): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(INVISIBLE, (character) => character.split('').map(escape).join(''));
}

/** A string is no list, though it is iterable. */
export function isIterable(value: unknown): value is Iterable<unknown> {
  return isObject(value) && Symbol.iterator in value;
}

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return isObject(value) && Symbol.asyncIterator in value;
}

/** For what fails again later, where the error is reported better. */
export function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** V8 keeps a whole request alive for the sake of a string that was cut from it. This copies. */
export function detach(text: string): string {
  // V8 cuts only longer strings by reference.
  return text.length < 13 ? text : (JSON.parse(JSON.stringify(text)) as string);
}

/** As `flatMap`, which V8 runs many times slower. For what start-up does for every field. */
export function flatMap<Item, Value>(
  items: Iterable<Item>,
  map: (item: Item) => readonly Value[] | undefined,
): Value[] {
  const values: Value[] = [];
  for (const item of items) for (const value of map(item) ?? []) values.push(value);
  return values;
}

/** A deep copy of plain objects, lists, maps, sets and dates. An object of any other class is kept. */
export function copyData<T>(value: T, copies?: Map<unknown, unknown>): T {
  if (!isObject(value)) return value;
  if (value instanceof Date) return new Date(value) as T;
  if (copies?.has(value)) return copies.get(value) as T;
  const copyOf = (inner: unknown): unknown => copyData(inner, copies);
  if (value instanceof Set) return new Set(Array.from(value, copyOf)) as T;
  if (value instanceof Map)
    return new Map(Array.from(value, ([key, each]) => [key, copyOf(each)])) as T;
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  const copy = (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
  (copies ??= new Map()).set(value, copy);
  for (const key of Object.keys(copy)) copy[key] = copyOf(copy[key]);
  return copy as T;
}

export function startsWith(path: readonly string[], start: readonly string[]): boolean {
  return start.every((name, index) => path[index] === name);
}
