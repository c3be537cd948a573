import {
  type Cacheability,
  mergeCacheability,
  NONE,
  PER_PERMISSIONS,
} from '../result/cacheability.js';
import type { Loaded } from '../result/loadedRows.js';
import { ViewSource } from './recordingView.js';

/** The rows and cache contexts that a run has read. A base class, so that a run is one object. */
export class Dependencies extends ViewSource {
  /** Whether it read something that no tag or cache context stands for. */
  protected isUncacheable = false;
  #contexts = NONE;
  // Not in one list: V8 learns to make such lists in the old heap, where they keep their rows alive.
  #firstRow: Loaded | undefined = undefined;
  #moreRows: Loaded[] | undefined = undefined;

  constructor(
    /** The log's position before the oldest of its data was read. */
    public stamp: number,
  ) {
    super();
  }

  protected get hasRows(): boolean {
    return this.#firstRow !== undefined;
  }

  protected dependOn(loaded: Loaded): void {
    if (this.#firstRow) (this.#moreRows ??= []).push(loaded);
    else this.#firstRow = loaded;
    this.stamp = Math.min(this.stamp, loaded.stamp);
  }

  protected varyBy(name: string): void {
    const contexts = this.#contexts;
    if (contexts === NONE) this.#contexts = name === 'user.permissions' ? PERMISSIONS : [name];
    else if (!contexts.includes(name)) this.#contexts = [...contexts, name];
  }

  /** What was read, together with what the check declared. */
  protected mergeWith(declared: Cacheability, maxAge: number): Cacheability {
    const read = { cacheTags: NONE, cacheContexts: this.#contexts, maxAge };
    const first = this.#firstRow ?? read;
    const more = this.#moreRows;
    return mergeCacheability(more ? [first, ...more, read, declared] : [first, read, declared]);
  }

  protected readSameAs(other: Dependencies): boolean {
    return (
      other.isUncacheable === this.isUncacheable &&
      other.#firstRow === this.#firstRow &&
      other.#moreRows === this.#moreRows &&
      other.#contexts.length === this.#contexts.length &&
      other.#contexts.every((name) => this.#contexts.includes(name))
    );
  }
}

const PERMISSIONS = PER_PERMISSIONS.cacheContexts;
