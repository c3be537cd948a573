import {
  type Cacheability,
  mergeCacheability,
  NONE,
  PER_PERMISSIONS,
  PERMANENT,
} from '../../result/cacheability.js';
import { ViewSource } from './recordingView.js';

/** A row, or a decision about rows, and the log's position before it was read. */
type Read = Cacheability & { readonly stamp: number };

/** The rows and cache contexts that a run has read. A base class, so that a run is one object. */
export class Dependencies extends ViewSource {
  /** Whether it read something that no tag or cache context stands for. */
  protected isUncacheable = false;
  #contexts = NONE;
  // Not in one list: V8 learns to make such lists in the old heap, where they keep their rows alive.
  #firstRow: Read | undefined = undefined;
  #moreRows: Read[] | undefined = undefined;

  constructor(
    /** The log's position before the oldest of its data was read. */
    public stamp: number,
  ) {
    super();
  }

  protected get hasRows(): boolean {
    return this.#firstRow !== undefined;
  }

  protected dependOn(loaded: Read): void {
    if (this.#firstRow) (this.#moreRows ??= []).push(loaded);
    else this.#firstRow = loaded;
    this.stamp = Math.min(this.stamp, loaded.stamp);
  }

  protected varyBy(name: string): void {
    const contexts = this.#contexts;
    if (contexts === NONE) this.#contexts = listOf(name);
    else if (!contexts.includes(name)) this.#contexts = [...contexts, name];
  }

  /** What was read, together with what the check declared. */
  protected mergeWith(declared: Cacheability, maxAge: number): Cacheability {
    const { cacheTags, cacheContexts, maxAge: ofRow } = this.#firstRow ?? PERMANENT;
    const read = {
      cacheTags,
      cacheContexts: this.#contexts,
      maxAge: Math.min(maxAge, ofRow, declared.maxAge),
    };
    // As a rule the entity gives all the tags, and the account all the contexts.
    const others = cacheContexts.length + declared.cacheTags.length + declared.cacheContexts.length;
    if (others === 0 && !this.#moreRows) return read;
    return mergeCacheability([this.#firstRow ?? read, ...(this.#moreRows ?? []), read, declared]);
  }
}

const USER = Object.freeze(['user']);

/** The two that nearly every check reads need no list of their own. */
function listOf(name: string): readonly string[] {
  if (name === 'user.permissions') return PER_PERMISSIONS.cacheContexts;
  return name === 'user' ? USER : [name];
}
