import type { Cacheability } from './cacheability.js';

/** The outcome of loading one id. A row that was not found has a tag too. */
export interface Loaded extends Cacheability {
  readonly row: object | null;
  readonly log: { isCurrent(tags: readonly string[], stamp: number): boolean };
  /** The log's position before the row's source was opened. */
  readonly stamp: number;
}

const registered = new WeakMap<object, Loaded>();
let lent: Loaded | undefined;

/**
 * The rows that an entity's loader returned, so that a result can depend on one by reference.
 *
 * An entry in a WeakMap costs more than the rest of loading a row, so a synchronous check is only
 * lent its entity. A row that is neither lent nor registered means max-age 0, which is safe.
 */
export const loadedRows = {
  find(row: object): Cacheability | undefined {
    if (lent?.row === row) return lent;
    const known = registered.get(row);
    if (!known || known.log.isCurrent(known.cacheTags, known.stamp)) return known;
    // A row that the application keeps and has written to may have other tags by now.
    return { cacheTags: known.cacheTags, cacheContexts: known.cacheContexts, maxAge: 0 };
  },

  /** Gives the row, which is known from now on. */
  register(loaded: Loaded): object | null {
    if (loaded.row) registered.set(loaded.row, loaded);
    return loaded.row;
  },

  /** The row is known until `use` returns. */
  lend<Input>(loaded: Loaded | undefined, use: (input: Input) => unknown, input: Input): unknown {
    const outer = lent;
    lent = loaded;
    try {
      return use(input);
    } finally {
      lent = outer;
    }
  },
};
