import type { Cacheability } from './cacheability.js';

/** The outcome of loading one id. A row that was not found has a tag too. */
export interface LoadedRow extends Cacheability {
  readonly row: object | null;
}

const registered = new WeakMap<object, Cacheability>();
let lent: LoadedRow | undefined;

/**
 * The rows that an entity's loader returned, so that a result can depend on one by reference.
 *
 * An entry in a WeakMap costs more than the rest of loading a row, so a synchronous check is only
 * lent its entity. A row that is neither lent nor registered means max-age 0, which is safe.
 */
export const loadedRows = {
  find(row: object): Cacheability | undefined {
    return lent?.row === row ? lent : registered.get(row);
  },

  /** Gives the row, which is known from now on. */
  register({ row, cacheTags, cacheContexts, maxAge }: LoadedRow): object | null {
    if (row) registered.set(row, { cacheTags, cacheContexts, maxAge });
    return row;
  },

  /** The row is known until `use` returns. */
  lend<Input>(
    loaded: LoadedRow | undefined,
    use: (input: Input) => unknown,
    input: Input,
  ): unknown {
    const outer = lent;
    lent = loaded;
    try {
      return use(input);
    } finally {
      lent = outer;
    }
  },
};
