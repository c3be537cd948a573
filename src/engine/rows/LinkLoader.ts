import DataLoader from 'dataloader';
import { valueOf } from '../../condition/matches.js';
import { readValue } from '../../condition/readValue.js';
import type { Link } from '../../condition/Shape.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import type { Entity } from './Entity.js';

/** Loads the rows of one to-many relation in batches. No tag stands for them, so none is cached. */
export class LinkLoader {
  readonly #batcher: DataLoader<string, readonly object[]>;

  constructor(
    entity: Entity,
    link: Link,
    context: unknown,
    /** The rows that have arrived, by the id of the row that they belong to. */
    readonly held = new Map<string, readonly object[]>(),
  ) {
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
