export interface Linked<Value> {
  older: Value | undefined;
  newer: Value | undefined;
}

/**
 * Values in the order of their last use. The links are on the values: an LRU cache would index each
 * a second time, which costs as much as the rest of storing it.
 */
export class RecencyList<Value extends Linked<Value>> {
  oldest: Value | undefined = undefined;
  #newest: Value | undefined = undefined;

  /** The value must not be in the list. */
  add(value: Value): void {
    value.older = this.#newest;
    if (this.#newest) this.#newest.newer = value;
    else this.oldest = value;
    this.#newest = value;
  }

  /** The value must be in the list. */
  remove(value: Value): void {
    const { older, newer } = value;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    value.older = value.newer = undefined;
  }

  /** Unlinks each, or an operation that still holds one would keep them all alive. */
  clear(): void {
    while (this.oldest) this.remove(this.oldest);
  }
}
