const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/**
 * Makes objects whose properties are worked out when read. Unlike getters on a class, these
 * survive `{ ...view }`, which would otherwise hand a check `undefined` for everything.
 */
export function recordingView<Source extends object, View extends object>(
  keys: readonly (keyof View & string)[],
  read: (source: Source, key: keyof View) => unknown,
): (source: Source) => View {
  const has = (key: string | symbol): boolean => (keys as readonly unknown[]).includes(key);
  const refuse = (): boolean => false;
  const handler: ProxyHandler<Source> = {
    get: read as (source: Source, key: PropertyKey) => unknown,
    has: (_source, key) => has(key),
    ownKeys: () => keys,
    getOwnPropertyDescriptor: (source, key) =>
      has(key)
        ? { get: () => read(source, key as keyof View), enumerable: true, configurable: true }
        : undefined,
    getPrototypeOf: () => Object.prototype,
    set: refuse,
    defineProperty: refuse,
    deleteProperty: refuse,
    preventExtensions: refuse,
  };
  return (source) => new Proxy(source, handler) as unknown as View;
}

/** The base of a view's source: `console.log(view)` prints the view, not the engine behind it. */
export class ViewSource {}

Object.defineProperty(ViewSource.prototype, INSPECT, {
  value(this: object): object {
    return { ...this };
  },
});
