import type { InvalidationLog } from '../../cache/InvalidationLog.js';
import type { Loaded } from '../../result/loadedRows.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import type { Entity } from './Entity.js';
import { RowLoader } from './RowLoader.js';

/** Positions of the invalidation log, taken before any of an operation's data was read. */
export interface Stamps {
  /** What a row that is loaded from now on is at least as new as. */
  stamp: number;
  /** The same for what the context may hold, such as a transaction or a loader's cache. */
  readonly contextStamp: number;
}

/** Rows of every entity type, each loaded once. */
export class Rows {
  readonly #loaders = new Map<Entity, RowLoader>();

  constructor(
    private readonly context: unknown,
    private readonly log: InvalidationLog,
    private readonly stamps: Stamps,
    /** Rows that stand in for the loaders' own, by tag. */
    private readonly given?: ReadonlyMap<string, Loaded>,
  ) {}

  load(entity: Entity, id: string): MaybePromise<Loaded> {
    return this.given?.get(entity.tag(id)) ?? this.#loader(entity).load(id);
  }

  prefetch(entity: Entity, ids: readonly string[]): Promise<unknown> | undefined {
    return this.#loader(entity).prefetch(ids);
  }

  /** What is held now, by each row's own tag. Nothing that is made from the copy may be kept. */
  snapshot(): Map<string, Loaded> {
    const rows = new Map<string, Loaded>();
    for (const [entity, loader] of this.#loaders) {
      for (const [id, loaded] of loader.held()) rows.set(entity.tag(id), { ...loaded, maxAge: 0 });
    }
    return rows;
  }

  #loader(entity: Entity): RowLoader {
    let loader = this.#loaders.get(entity);
    if (!loader) {
      const stamp = (): number => this.stamps[entity.usesContext ? 'contextStamp' : 'stamp'];
      this.#loaders.set(entity, (loader = new RowLoader(entity, this.context, this.log, stamp)));
    }
    return loader;
  }
}
