import DataLoader from 'dataloader';
import type { InvalidationLog } from '../cache/InvalidationLog.js';
import { type Cacheability, loadedRows } from '../result/cacheability.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { quote } from '../support/values.js';
import type { Entity } from './Entity.js';

/** The outcome of loading one id. A row that was not found has a tag too. */
export interface Loaded {
  readonly row: object | null;
  readonly cacheability: Cacheability;
  /** The log's position before the row's source was opened. */
  readonly stamp: number;
}

interface Held {
  /** The log's position when the row was asked for. */
  readonly askedAt: number;
  readonly promise: Promise<Loaded>;
  loaded: Loaded | undefined;
}

/** One operation's rows of one entity type. */
export class RowLoader {
  readonly #held = new Map<string, Held>();
  // The rows are held here and not by DataLoader, which has only promises to give and cannot
  // tell when an invalidation has outdated one.
  readonly #batcher = new DataLoader<string, Loaded>((ids) => this.#fetch(ids), { cache: false });

  constructor(
    private readonly entity: Entity,
    private readonly context: unknown,
    private readonly log: InvalidationLog,
    private readonly stamp: () => number,
  ) {}

  load(id: string): MaybePromise<Loaded> {
    const held = this.#held.get(id);
    if (held) {
      const tags = held.loaded?.cacheability.cacheTags ?? [this.entity.tag(id)];
      if (this.log.isCurrent(tags, held.askedAt)) return held.loaded ?? held.promise;
    }
    const promise = this.#batcher.load(id).then((loaded) => (next.loaded = loaded));
    const next: Held = { askedAt: this.log.position, promise, loaded: undefined };
    this.#held.set(id, next);
    return promise;
  }

  async #fetch(ids: readonly string[]): Promise<Loaded[]> {
    const stamp = this.stamp();
    const rows = new Map<string, object>();
    for (const row of await this.entity.fetch([...new Set(ids)], this.context)) {
      const id = this.entity.idOf(row);
      if ((rows.get(id) ?? row) !== row) {
        const name = quote(this.entity.name);
        throw new TypeError(`The loader of the entity ${name} returned two rows with one id.`);
      }
      rows.set(id, row);
    }
    return ids.map((id) => {
      const row = rows.get(id) ?? null;
      const cacheability = this.entity.cacheabilityOf(id, row);
      if (row) loadedRows.set(row, cacheability);
      return { row, cacheability, stamp };
    });
  }
}
