import DataLoader from 'dataloader';
import type { InvalidationLog } from '../cache/InvalidationLog.js';
import { NONE } from '../result/cacheability.js';
import type { Loaded } from '../result/loadedRows.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { quote } from '../support/values.js';
import type { Entity } from './Entity.js';

/** An id that was asked for. It may be read as `Loaded` only while it is ready. */
export interface AskedRow extends Loaded {
  readonly id: string;
  /** Whether its batch has filled it, and no invalidation has outdated it. */
  readonly isReady: boolean;
}

/** Work to do once the loader has been called. It is given the rows that are asked for. */
export type Meanwhile = (rows: readonly AskedRow[]) => void;

interface Group {
  readonly slots: readonly Slot[];
  readonly meanwhile: Meanwhile | undefined;
}

class Slot implements AskedRow {
  row: object | null = null;
  cacheTags = NONE;
  cacheContexts = NONE;
  maxAge = 0;
  stamp = 0;
  /** Set until it is filled, and for good if its batch fails. */
  arrival: Promise<unknown> | undefined = undefined;
  /** The log's position when the row was asked for. */
  readonly askedAt: number;

  constructor(
    readonly id: string,
    readonly log: InvalidationLog,
  ) {
    this.askedAt = log.position;
  }

  get isReady(): boolean {
    return !this.arrival && this.log.isCurrent(this.cacheTags, this.askedAt);
  }
}

/** One operation's rows of one entity type. */
export class RowLoader {
  readonly #slots = new Map<string, Slot>();
  // The rows are held here and not by DataLoader, which has only promises to give and cannot
  // tell when an invalidation has outdated one. A key is a group, so that a list needs one promise.
  readonly #batcher = new DataLoader<Group, Group>((groups) => this.#fill(groups), {
    cache: false,
  });

  constructor(
    private readonly entity: Entity,
    private readonly context: unknown,
    private readonly log: InvalidationLog,
    private readonly stamp: () => number,
  ) {}

  load(id: string): MaybePromise<Loaded> {
    const held = this.#current(id);
    if (held && !held.arrival) return held;
    const slot = held ?? this.#open(id);
    return (slot.arrival ?? this.#ask([slot])).then(() => slot);
  }

  /** Asks for the rows that are not yet held or asked for, if any. `load` meets a failure again. */
  prefetch(ids: readonly string[], meanwhile?: Meanwhile): Promise<unknown> | undefined {
    const slots: Slot[] = [];
    for (const id of ids) if (!this.#current(id)) slots.push(this.#open(id));
    return slots.length > 0 ? this.#ask(slots, meanwhile).catch(() => undefined) : undefined;
  }

  #current(id: string): Slot | undefined {
    const slot = this.#slots.get(id);
    if (!slot) return undefined;
    const tags = slot.arrival ? [this.entity.tag(id)] : slot.cacheTags;
    return this.log.isCurrent(tags, slot.askedAt) ? slot : undefined;
  }

  #open(id: string): Slot {
    const slot = new Slot(id, this.log);
    this.#slots.set(id, slot);
    return slot;
  }

  #ask(slots: readonly Slot[], meanwhile?: Meanwhile): Promise<unknown> {
    const arrival = this.#batcher.load({ slots, meanwhile });
    for (const slot of slots) slot.arrival = arrival;
    return arrival;
  }

  async #fill(groups: readonly Group[]): Promise<readonly Group[]> {
    const { entity } = this;
    const stamp = this.stamp();
    const slots: Slot[] = [];
    const ids: string[] = [];
    for (const group of groups) {
      for (const slot of group.slots) {
        slots.push(slot);
        ids.push(slot.id);
      }
    }
    // Two groups can share an id, if it was invalidated between them.
    const fetching = entity.fetch(groups.length > 1 ? [...new Set(ids)] : ids, this.context);
    // What needs no row is done while the loader works.
    const rows = new Map<string, object | null>();
    for (const slot of slots) {
      rows.set(slot.id, null);
      slot.cacheTags = [entity.tag(slot.id)];
      slot.cacheContexts = entity.varyBy;
      slot.stamp = stamp;
    }
    for (const group of groups) group.meanwhile?.(group.slots);
    for (const row of await fetching) {
      const id = entity.idOf(row);
      if ((rows.get(id) ?? row) !== row) {
        const name = quote(entity.name);
        throw new TypeError(`The loader of the entity ${name} returned two rows with one id.`);
      }
      rows.set(id, row);
    }
    const { maxAge } = entity;
    for (const slot of slots) {
      slot.row = rows.get(slot.id) ?? null;
      slot.cacheTags = entity.tagsOf(slot.row, slot.cacheTags);
      slot.maxAge = maxAge;
    }
    // Only now, since `tags` may throw for any row, and then the whole batch has failed.
    for (const slot of slots) slot.arrival = undefined;
    return groups;
  }
}
