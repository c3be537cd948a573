const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/**
 * Makes objects whose properties are worked out when read. Unlike getters on a class, these
 * survive `{ ...view }`, which would otherwise hand a check `undefined` for everything.
 * `hiddenKeys` can be read too, but are not enumerable.
 */
export function recordingView<Source extends object, View extends object>(
  keys: readonly (keyof View & string)[],
  read: (source: Source, key: keyof View) => unknown,
  hiddenKeys: readonly (keyof View & string)[] = [],
): (source: Source) => View {
  const ownKeys: readonly (string | symbol)[] = [...keys, ...hiddenKeys];
  const has = (key: string | symbol): boolean => ownKeys.includes(key);
  const refuse = (): boolean => false;
  const handler: ProxyHandler<Source> = {
    get: read as (source: Source, key: PropertyKey) => unknown,
    has: (_source, key) => has(key),
    ownKeys: () => ownKeys,
    getOwnPropertyDescriptor: (source, key) =>
      has(key)
        ? {
            get: () => read(source, key as keyof View),
            enumerable: keys.some((each) => each === key),
            configurable: true,
          }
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
