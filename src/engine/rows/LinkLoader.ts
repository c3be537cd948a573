import DataLoader from 'dataloader';
import { ownPartOf } from '../../condition/filters.js';
import type { Link } from '../../condition/Link.js';
import { allOf, type CallerPredicate, type Filter } from '../../condition/Predicate.js';
import { readValue } from '../../condition/readValue.js';
import { valueOf } from '../../condition/rowValues.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import type { Entity } from './Entity.js';

/** Some of the rows of one to-many relation: those that a filter may pick. */
export interface LinkRequest {
  readonly link: Link;
  /** The entity at the other end. */
  readonly other: Entity;
  readonly filter: Filter;
  /** Equal for requests that the same rows serve. */
  readonly key: string;
  /** The key of the request for all the rows, which serve this one too. */
  readonly keyOfAll: string;
}

const requests = [new WeakMap<Link, LinkRequest>(), new WeakMap<Link, LinkRequest>()] as const;

/** Asks for the rows that can matter to `related`'s condition, or for all if it has none or `narrows` is false. */
export function linkRequest(
  from: Entity,
  other: Entity,
  related: Link & { readonly condition?: CallerPredicate },
  narrows: boolean,
): LinkRequest {
  return getOrCreate(requests[narrows ? 1 : 0], related, () => {
    const isNarrowed = narrows && from.takesFilter(related);
    const condition =
      !isNarrowed || allOf([ownPartOf(related.condition ?? true), other.shape.exists]);
    const filter = Object.freeze({ entity: other.name, condition }) as Filter;
    const keyOf = (rows: unknown): string => JSON.stringify([related.relation, rows]);
    return { link: related, other, filter, key: keyOf(condition), keyOfAll: keyOf(true) };
  });
}

/** Loads the rows for one such request in batches. No tag stands for them, so none is cached. */
export class LinkLoader {
  readonly #batcher: DataLoader<string, readonly object[]>;

  constructor(
    entity: Entity,
    readonly request: LinkRequest,
    context: unknown,
    /** The rows that have arrived, by the id of the row that they belong to. */
    readonly held = new Map<string, readonly object[]>(),
  ) {
    const { link, other, filter } = request;
    this.#batcher = new DataLoader(async (ids) => {
      const byOwner = new Map<unknown, object[]>();
      for (const row of await entity.fetchLinked(link, [...ids], context, filter)) {
        if (other.exists(row))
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
