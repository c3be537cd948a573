/** The most entries that a Map holds before V8 asks the system for fresh memory each time it grows. */
const PAGE_SIZE = 4096;
/** A miss asks every page, so the last one takes all the rest. */
const MAX_PAGES = 8;

/** A Map for one request's rows. Several small tables are quicker to fill than one large one. */
export class PagedMap<Key, Value extends object> {
  #newest = new Map<Key, Value>();
  #older: PagedMap<Key, Value> | undefined = undefined;
  #pages = 1;

  get(key: Key): Value | undefined {
    return this.#newest.get(key) ?? this.#older?.get(key);
  }

  /** An older page may keep an earlier value, which `get` no longer reaches. */
  set(key: Key, value: Value): void {
    if (this.#newest.size === PAGE_SIZE && this.#pages < MAX_PAGES) {
      const older = new PagedMap<Key, Value>();
      older.#newest = this.#newest;
      older.#older = this.#older;
      this.#newest = new Map();
      this.#older = older;
      this.#pages++;
    }
    this.#newest.set(key, value);
  }

  delete(key: Key): void {
    this.#newest.delete(key);
    this.#older?.delete(key);
  }
}
