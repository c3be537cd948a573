import DataLoader from 'dataloader';
import type { InvalidationLog } from '../../cache/InvalidationLog.js';
import { stableKey } from '../../cache/stableKey.js';
import { type Dependency, NONE } from '../../result/cacheability.js';
import { type Loaded, loadedRows } from '../../result/loadedRows.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { isObject, orNothing, quote } from '../../support/values.js';
import type { Entity } from './Entity.js';
import { LinkLoader, type LinkRequest } from './LinkLoader.js';

/** Positions of the invalidation log, taken before any of an operation's data was read. */
export interface Stamps {
  /** What a row that is loaded from now on is at least as new as. */
  stamp: number;
  /** The same for what the context may hold, such as a transaction or a loader's cache. */
  readonly contextStamp: number;
}

/** A row's declared properties, as they were loaded. There are none if it does not exist. */
export interface RowCopy extends Dependency {
  readonly row: object | null;
  readonly stamp: number;
}

/** An id that was asked for, and its row once that has arrived. */
export class Slot implements Loaded {
  row: object | null = null;
  cacheTags = NONE;
  cacheContexts = NONE;
  stamp = 0;
  /** Set until it is filled, and for good if its batch fails. */
  arrival: Promise<unknown> | undefined = undefined;
  copy: RowCopy | undefined = undefined;
  isCopyInUse = false;
  #maxAge = 0;
  /** The row's content when a resolver was first given it. */
  #contentGiven: string | undefined = undefined;

  constructor(
    readonly id: string,
    readonly log: InvalidationLog,
    /** The log's position when the row was asked for. */
    readonly askedAt: number,
  ) {}

  /** It is 0 once a resolver has changed the row: no later operation may be judged by that. */
  get maxAge(): number {
    const given = this.#contentGiven;
    if (given !== undefined && this.#maxAge > 0 && given !== stableKey(this.row)) this.#maxAge = 0;
    return this.#maxAge;
  }

  fill(row: object | null, cacheTags: readonly string[], maxAge = 0): Slot {
    this.row = row;
    this.cacheTags = cacheTags;
    this.#maxAge = maxAge;
    return this;
  }

  /** The row, for a resolver. One that is not plain data may change unseen, so it counts as changed. */
  handOut(): object | null {
    if (this.#maxAge > 0) this.#contentGiven ??= stableKey(this.row) ?? '';
    return loadedRows.register(this);
  }
}

type Slots = readonly Slot[];

/** Loads rows of one entity type in batches, and holds each until it is invalidated. */
export class RowLoader {
  readonly #slots = new Map<string, Slot>();
  #primed: Map<string, object> | undefined;
  /** The log's position when the first of those was primed. */
  #primedAt = 0;
  // The rows are held here and not by DataLoader, which has only promises to give and cannot
  // tell when an invalidation has outdated one. A key is many slots, so a list needs one promise.
  #batcher: DataLoader<Slots, Slots> | undefined;
  #links: Map<string, LinkLoader> | undefined;

  constructor(
    private readonly entity: Entity,
    private readonly context: unknown,
    private readonly log: InvalidationLog,
    private readonly stamps: Stamps,
  ) {}

  load(id: string): MaybePromise<Slot> {
    const held = this.current(id);
    if (held && !held.arrival) return held;
    const slot = held ?? this.#open(id);
    return (slot.arrival ?? this.#ask([slot])).then(() => slot);
  }

  /** Asks for the rows that are not yet held or asked for, if any. `load` meets a failure again. */
  prefetch(ids: readonly string[]): Promise<unknown> | undefined {
    const slots: Slot[] = [];
    for (const id of ids) if (!this.current(id)) slots.push(this.#open(id));
    return slots.length > 0 ? this.#ask(slots).catch(() => undefined) : undefined;
  }

  /** Takes rows in place of loading them. One that is loaded already, or is not whole, is left out. */
  prime(rows: readonly unknown[]): void {
    const { entity } = this;
    const primed = (this.#primed ??= new Map<string, object>());
    if (primed.size === 0) this.#primedAt = this.log.position;
    for (const row of rows) {
      const isWhole = isObject(row) && entity.hasEveryProperty(row) && this.#exists(row);
      const id = isWhole ? entity.findId(row) : undefined;
      if (id !== undefined && !this.#slots.has(id)) primed.set(id, row as object);
    }
  }

  /** A primed row, if nothing at all has been invalidated since. Otherwise `load` looks at its tags. */
  primed(id: string): object | undefined {
    return this.#primedAt === this.log.position ? this.#primed?.get(id) : undefined;
  }

  /** The rows of a to-many relation of the row with this id. */
  linkedTo(request: LinkRequest, id: string): MaybePromise<readonly object[]> {
    const every = this.#links?.get(request.keyOfAll)?.held.get(id);
    if (every) return every;
    let loader = (this.#links ??= new Map<string, LinkLoader>()).get(request.key);
    if (!loader)
      this.#links.set(request.key, (loader = new LinkLoader(this.entity, request, this.context)));
    return loader.load(id);
  }

  /** A loader that has the rows which have arrived here, whatever is invalidated. Nothing made from them is kept. */
  snapshot(): RowLoader {
    const { entity, context, log } = this;
    const copy = new RowLoader(entity, context, log, this.stamps);
    for (const { id, arrival, row, cacheTags } of [...this.#slots.values()])
      for (const each of !arrival && this.current(id) ? [id, entity.keyOf(id)] : [])
        copy.#open(each, Infinity).fill(row, cacheTags);
    for (const [key, { request, held }] of this.#links ?? [])
      (copy.#links ??= new Map()).set(key, new LinkLoader(entity, request, context, new Map(held)));
    return copy;
  }

  /** The slot of a row that is held or asked for, unless it has been invalidated since. */
  current(id: string): Slot | undefined {
    const slot = this.#slots.get(id) ?? (this.#primed && this.#slotOfPrimed(id));
    if (!slot) return undefined;
    const tags = slot.arrival ? [this.entity.tag(id)] : slot.cacheTags;
    return this.log.isCurrent(tags, slot.askedAt) ? slot : undefined;
  }

  /** If that cannot be told, loading the row reports it. */
  #exists(row: object): boolean {
    return this.entity.shape.exists === true || orNothing(() => this.entity.exists(row)) === true;
  }

  /** Its max-age stays 0: a resolver's row may be older than the operation. */
  #slotOfPrimed(id: string): Slot | undefined {
    const row = this.#primed?.get(id);
    // If the tags cannot be read, loading the row reports that.
    const tags = row && orNothing(() => this.entity.tagsOf(id, row));
    if (!row || !tags) return undefined;
    return this.#open(id, this.#primedAt).fill(row, tags);
  }

  #open(id: string, askedAt: number = this.log.position): Slot {
    const slot = new Slot(id, this.log, askedAt);
    this.#slots.set(id, slot);
    return slot;
  }

  #ask(slots: Slots): Promise<unknown> {
    this.#batcher ??= new DataLoader(this.#fill.bind(this), { cache: false });
    const arrival = this.#batcher.load(slots);
    for (const slot of slots) slot.arrival = arrival;
    return arrival;
  }

  async #fill(groups: readonly Slots[]): Promise<readonly Slots[]> {
    const { entity } = this;
    const stamp = this.stamps[entity.usesContext ? 'contextStamp' : 'stamp'];
    const slots = groups.flat();
    // Two slots can share an id, if it was invalidated between them.
    const ids = new Set<string>();
    for (const { id } of slots) ids.add(id);
    const rows = new Map<string, object>();
    for (const row of await entity.fetch([...ids], this.context)) {
      const id = entity.keyOf(entity.idOf(row));
      if ((rows.get(id) ?? row) !== row) {
        const name = quote(entity.name);
        throw new TypeError(`The loader of the entity ${name} returned two rows with one id.`);
      }
      rows.set(id, row);
    }
    for (const slot of slots) {
      const row = rows.get(entity.keyOf(slot.id)) ?? null;
      slot.fill(row && entity.exists(row) ? row : null, entity.tagsOf(slot.id, row), entity.maxAge);
      slot.cacheContexts = entity.varyBy;
      slot.stamp = stamp;
    }
    // Only now, since `tags` may throw for any row, and then the whole batch has failed.
    for (const slot of slots) slot.arrival = undefined;
    return groups;
  }
}
