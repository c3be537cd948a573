import DataLoader from 'dataloader';
import type { InvalidationLog } from '../../cache/InvalidationLog.js';
import { valueOf } from '../../condition/matches.js';
import { readValue } from '../../condition/readValue.js';
import type { Link } from '../../condition/Shape.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import type { Entity } from './Entity.js';
import { RowLoader, Slot, type Stamps } from './RowLoader.js';

/** The rows that were held at some moment. Nothing that is made from them may be kept. */
export interface Snapshot {
  /** By each row's own tag. */
  readonly rows: ReadonlyMap<string, Slot>;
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

  load(entity: Entity, id: string): MaybePromise<Slot> {
    return this.given?.rows.get(entity.tag(id)) ?? this.#loader(entity).load(id);
  }

  /** Whether `load` would need no new batch. */
  has(entity: Entity, id: string): boolean {
    return Boolean(this.#loaders.get(entity)?.current(id) ?? this.given?.rows.has(entity.tag(id)));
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
    const rows = new Map<string, Slot>();
    for (const [entity, loader] of this.#loaders) {
      for (const { id, row, cacheTags } of loader.held())
        rows.set(entity.tag(id), new Slot(id, this.log, 0).fill(row, cacheTags));
    }
    const linked = [...(this.#linkLoaders ?? [])].map(
      ([name, { held }]) => [name, new Map(held)] as const,
    );
    return { rows, linked: new Map(linked) };
  }

  #loader(entity: Entity): RowLoader {
    let loader = this.#loaders.get(entity);
    if (!loader)
      this.#loaders.set(
        entity,
        (loader = new RowLoader(entity, this.context, this.log, this.stamps)),
      );
    return loader;
  }
}

/** Loads the rows of one to-many relation in batches. No tag stands for them, so none is cached. */
class LinkLoader {
  /** The rows that have arrived, by the id of the row that they belong to. */
  readonly held = new Map<string, readonly object[]>();
  readonly #batcher: DataLoader<string, readonly object[]>;

  constructor(entity: Entity, link: Link, context: unknown) {
    this.#batcher = new DataLoader(async (ids) => {
      const byOwner = new Map<unknown, object[]>();
      for (const row of await entity.fetchLinked(link, [...ids], context)) {
        getOrCreate(byOwner, valueOf(link.entity, row, link.to, link.type), () => []).push(row);
      }
      return ids.map((id) => {
        const rows = byOwner.get(readValue(link.type, id)) ?? [];
        this.held.set(id, rows);
        return rows;
      });
    });
  }

  load(id: string): MaybePromise<readonly object[]> {
    return this.held.get(id) ?? this.#batcher.load(id);
  }
}
