import type { InvalidationLog } from '../../cache/InvalidationLog.js';
import type { Link } from '../../condition/Shape.js';
import type { Loaded } from '../../result/loadedRows.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import type { Entity } from './Entity.js';
import { LinkLoader } from './LinkLoader.js';
import { RowLoader } from './RowLoader.js';

/** Positions of the invalidation log, taken before any of an operation's data was read. */
export interface Stamps {
  /** What a row that is loaded from now on is at least as new as. */
  stamp: number;
  /** The same for what the context may hold, such as a transaction or a loader's cache. */
  readonly contextStamp: number;
}

/** The rows that were held at some moment. Nothing that is made from them may be kept. */
export interface Snapshot {
  /** By each row's own tag. */
  readonly rows: ReadonlyMap<string, Loaded>;
  /** By relation, and then by the id of the row that they belong to. */
  readonly linked: ReadonlyMap<string, ReadonlyMap<string, readonly object[]>>;
}

/** Rows of every entity type, each loaded once. */
export class Rows {
  readonly #loaders = new Map<Entity, RowLoader>();
  #linkLoaders: Map<string, LinkLoader> | undefined;

  constructor(
    private readonly context: unknown,
    private readonly log: InvalidationLog,
    private readonly stamps: Stamps,
    /** Stands in for the loaders, as far as it goes. */
    private readonly given?: Snapshot,
  ) {}

  load(entity: Entity, id: string): MaybePromise<Loaded> {
    return this.given?.rows.get(entity.tag(id)) ?? this.#loader(entity).load(id);
  }

  prefetch(entity: Entity, ids: readonly string[]): Promise<unknown> | undefined {
    return this.#loader(entity).prefetch(ids);
  }

  prime(entity: Entity, rows: readonly unknown[]): void {
    this.#loader(entity).prime(rows);
  }

  primed(entity: Entity, id: string): object | undefined {
    return this.#loaders.get(entity)?.primed(id);
  }

  /** The rows of a to-many relation of the row with this id. */
  linkedTo(entity: Entity, link: Link, id: string): MaybePromise<readonly object[]> {
    const name = `${entity.name}\n${link.relation}`;
    let loader = (this.#linkLoaders ??= new Map<string, LinkLoader>()).get(name);
    if (!loader) this.#linkLoaders.set(name, (loader = new LinkLoader(entity, link, this.context)));
    return this.given?.linked.get(name)?.get(id) ?? loader.load(id);
  }

  snapshot(): Snapshot {
    const rows = new Map<string, Loaded>();
    for (const [entity, loader] of this.#loaders) {
      for (const [id, loaded] of loader.held()) rows.set(entity.tag(id), { ...loaded, maxAge: 0 });
    }
    const linked = [...(this.#linkLoaders ?? [])].map(
      ([name, { held }]) => [name, new Map(held)] as const,
    );
    return { rows, linked: new Map(linked) };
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
