import DataLoader from 'dataloader';
import type { InvalidationLog } from '../cache/InvalidationLog.js';
import { NONE } from '../result/cacheability.js';
import type { Loaded } from '../result/loadedRows.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { quote } from '../support/values.js';
import type { Entity } from './Entity.js';

/** An id that was asked for. It is given out as `Loaded` only once its batch has filled it. */
class Slot implements Loaded {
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
}

/** One operation's rows of one entity type. */
export class RowLoader {
  readonly #slots = new Map<string, Slot>();
  // The rows are held here and not by DataLoader, which has only promises to give and cannot
  // tell when an invalidation has outdated one. A key is a group, so that a list needs one promise.
  readonly #batcher = new DataLoader<Slot[], Slot[]>((groups) => this.#fill(groups), {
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
  prefetch(ids: readonly string[]): Promise<unknown> | undefined {
    const group: Slot[] = [];
    for (const id of ids) if (!this.#current(id)) group.push(this.#open(id));
    return group.length > 0 ? this.#ask(group).catch(() => undefined) : undefined;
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

  #ask(group: Slot[]): Promise<unknown> {
    const arrival = this.#batcher.load(group);
    for (const slot of group) slot.arrival = arrival;
    return arrival;
  }

  async #fill(groups: readonly Slot[][]): Promise<readonly Slot[][]> {
    const { entity } = this;
    const stamp = this.stamp();
    const slots: Slot[] = [];
    const rows = new Map<string, object | null>();
    for (const group of groups) {
      for (const slot of group) {
        slots.push(slot);
        rows.set(slot.id, null);
      }
    }
    const fetching = entity.fetch([...rows.keys()], this.context);
    // What needs no row is done while the loader works.
    for (const slot of slots) {
      slot.cacheTags = [entity.tag(slot.id)];
      slot.cacheContexts = entity.varyBy;
      slot.stamp = stamp;
    }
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
