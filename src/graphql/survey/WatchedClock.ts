/** A clock that stands still, and tells whether code did more with it than pass on `new Date()`. */
export class WatchedClock {
  /** Whether the time was read as a number or as text, which code can branch on. */
  wasInspected = false;

  constructor(readonly now: number) {}

  /** `Date` is replaced only until `work` returns, so no other request can run and see it. */
  during<T>(work: () => T): T {
    const real = Date;
    const read = (): number => {
      this.wasInspected = true;
      return this.now;
    };
    const watched = new Proxy(real, {
      get: (target, key) => (key === 'now' ? read : Reflect.get(target, key)),
      apply: () => String(new real(read())),
      construct: (target, args, newTarget) =>
        args.length > 0
          ? Reflect.construct(target, args, newTarget)
          : this.#watch(Reflect.construct(target, [this.now], newTarget)),
    });
    Reflect.set(globalThis, 'Date', watched);
    try {
      return work();
    } finally {
      Reflect.set(globalThis, 'Date', real);
    }
  }

  #watch(date: Date): Date {
    return new Proxy(date, {
      get: (target, key) => {
        this.wasInspected = true;
        const value: unknown = Reflect.get(target, key);
        return typeof value === 'function' && key !== 'constructor' ? value.bind(target) : value;
      },
    });
  }
}
