import { type CacheOwner, newVariation, type Variation } from '../../cache/CacheEntry.js';
import type { LogOptions } from '../../cache/InvalidationLog.js';
import type { Link } from '../../condition/Link.js';
import { type LinkedRows, matches } from '../../condition/matches.js';
import type { Filter } from '../../condition/Predicate.js';
import { readValue, toId } from '../../condition/readValue.js';
import type { Shape } from '../../condition/Shape.js';
import { assertNames, distinct } from '../../result/cacheability.js';
import type { Logger } from '../../support/Logger.js';
import { detach, isIterable, isObject, quote } from '../../support/values.js';
import type { EntityType, WriteInput } from '../options.js';

/** An entity type, with its defaults filled in and its loader's answers checked. */
export class Entity implements CacheOwner {
  readonly name: string;
  readonly varyBy: readonly string[];
  readonly variations: readonly [Variation];
  readonly #propertyNames: readonly string[];
  readonly #hasUuids: boolean;
  readonly #anId: string;
  /** Whether the loader may read from something as old as the request, such as a transaction. */
  usesContext: boolean;
  maxAge: number;
  mayBeCached: boolean;

  constructor(
    readonly shape: Shape,
    private readonly type: EntityType,
    private readonly logger: Logger,
  ) {
    this.name = shape.name;
    this.#propertyNames = [...shape.properties.keys(), ...shape.lists.keys()];
    this.#hasUuids = shape.properties.get(this.idProperty ?? '') === 'uuid';
    this.#anId = `The id of a row of ${shape.name}`;
    this.varyBy = distinct(type.varyBy ?? []);
    this.variations = [newVariation(this.varyBy, false)];
    this.usesContext = type.varyBy !== undefined;
    this.maxAge = type.maxAge ?? 0;
    this.mayBeCached = this.maxAge > 0;
    if (type.load.length > 1) this.#noteUseOfContext();
  }

  get idProperty(): string | undefined {
    const { id = 'id' } = this.type;
    return typeof id === 'string' ? id : undefined;
  }

  tag(id: string): string {
    return `${this.name}:${id}`;
  }

  /** The entity's own id for one that a caller gave. */
  parseId(given: unknown): string | undefined {
    const id = toId(given);
    return id === undefined || !this.type.parseId ? id : toId(this.type.parseId(id));
  }

  /** Calls one of its `idFrom` functions. */
  findIds(name: string, args: object, context: unknown): unknown {
    return this.type.idFrom?.[name]?.(args, context);
  }

  get addPermission(): string | undefined {
    return this.type.addPermission;
  }

  /** Calls one of its `writes`. */
  valuesOf(name: string, args: object, input: WriteInput): unknown {
    return this.type.writes?.[name]?.(args, input);
  }

  /** What tells rows apart. A UUID has no letter case. */
  keyOf(id: string): string {
    return this.#hasUuids ? id.toLowerCase() : id;
  }

  findId(row: object): string | undefined {
    const { id = 'id' } = this.type;
    return toId(
      typeof id === 'function' ? id(row) : (row as Record<string, unknown>)[id],
      this.#anId,
    );
  }

  idOf(row: object): string {
    const found = this.findId(row);
    if (found !== undefined) return found;
    throw new TypeError(`A row of the entity ${quote(this.name)} has no id. Set its "id" option.`);
  }

  /** False if the row fails the entity's `exists`. Throws if it lacks a property of that. */
  exists(row: object): boolean {
    return (
      this.shape.exists === true || matches(this.shape.exists, this.name, row, NO_LINKS) === true
    );
  }

  /** Whether a relation's `load` may use a filter. One that takes none is called once for all conditions. */
  takesFilter({ relation }: Link): boolean {
    const declared = this.type.relations?.[relation];
    return declared !== undefined && 'load' in declared && ![1, 2].includes(declared.load.length);
  }

  hasEveryProperty(row: object): boolean {
    for (const name of this.#propertyNames) {
      if ((row as Record<string, unknown>)[name] === undefined) return false;
    }
    return true;
  }

  /** The declared properties. The application may change a date in place, and a string may keep a whole result set alive. */
  copyOf(row: object): object {
    const copy: Record<string, unknown> = {};
    for (const name of this.#propertyNames)
      copy[name] = copyValue((row as Record<string, unknown>)[name]);
    return copy;
  }

  /** The tags of the row that an id was asked for: its own, and those that the application gives it. */
  tagsOf(id: string, row: object | null): readonly string[] {
    if (!this.#hasUuids && !this.type.tags) return [this.tag(id)];
    const spellings = this.#hasUuids ? [id, this.keyOf(id), row ? this.idOf(row) : id] : [id];
    const more = row && this.type.tags ? this.type.tags(row) : [];
    assertNames(more, `The "tags" of the entity "${this.name}"`);
    return distinct([...spellings.map((each) => this.tag(each)), ...more]);
  }

  async fetch(ids: string[], context: unknown): Promise<object[]> {
    const answer: unknown = await this.type.load(ids, this.#watch(context));
    return rowsIn(answer, `the entity ${quote(this.name)}`);
  }

  async fetchLinked(
    link: Link,
    ids: string[],
    context: unknown,
    filter: Filter,
  ): Promise<object[]> {
    const { relation } = link;
    const declared = this.type.relations?.[relation];
    // A third parameter that has a default may be the loader's own.
    const third = this.takesFilter(link) ? [filter] : [];
    const answer: unknown =
      declared && 'load' in declared && (await declared.load(ids, context, ...third));
    return rowsIn(answer, `the relation ${quote(relation)} of ${quote(this.name)}`);
  }

  /** A loader with a rest or default parameter can reach the context without declaring it. */
  #watch(context: unknown): unknown {
    if (this.usesContext || this.maxAge === 0 || context == null) return context;
    if (!isObject(context)) {
      this.#noteUseOfContext();
      return context;
    }
    const use = <T>(value: T): T => {
      this.#noteUseOfContext();
      return value;
    };
    return new Proxy(context, {
      get: (target, key) => use(Reflect.get(target, key)),
      has: (target, key) => use(Reflect.has(target, key)),
      ownKeys: (target) => use(Reflect.ownKeys(target)),
    });
  }

  #noteUseOfContext(): void {
    if (this.usesContext) return;
    if (this.maxAge > 0) {
      this.logger.warn(
        `The loader of the entity ${quote(this.name)} uses the context, so its "maxAge" is taken ` +
          'as 0. Set "varyBy" to the cache contexts that choose its rows, or to [] if none does.',
      );
    }
    this.usesContext = true;
    // The context may choose the database, and then one tenant's row would answer for another's.
    this.maxAge = 0;
    this.mayBeCached = false;
  }
}

function copyValue(value: unknown): unknown {
  if (typeof value === 'string') return detach(value);
  if (!isObject(value)) return value;
  if (value instanceof Date) return new Date(value);
  if (Array.isArray(value)) return value.map(copyValue);
  return value.toString === Object.prototype.toString ? value : detach(String(value));
}

/** `exists` follows no relation. */
const NO_LINKS: LinkedRows = { someMatch: () => false, walk: () => false };

function rowsIn(answer: unknown, source: string): object[] {
  let isValid = isIterable(answer);
  const rows: object[] = [];
  for (const row of isIterable(answer) ? answer : []) {
    if (row instanceof Error) throw row;
    if (isObject(row)) rows.push(row);
    else isValid &&= row == null;
  }
  if (isValid) return rows;
  throw new TypeError(`The loader of ${source} must return a list of rows.`);
}

/** Reads the id in a tag by its declared type: a UUID has no letter case, and an integer no leading zero. */
export function spellingOfTags(entities: Iterable<Entity>): LogOptions['spell'] {
  const idTypes = new Map<string, 'uuid' | 'integer'>();
  for (const { name, shape, idProperty = '' } of entities) {
    const type = shape.properties.get(idProperty);
    if (type === 'uuid' || type === 'integer') idTypes.set(`${name}:`, type);
  }
  if (idTypes.size === 0) return undefined;
  return (tag) => {
    const start = tag.slice(0, tag.lastIndexOf(':') + 1);
    const type = idTypes.get(start);
    const id = type && readValue(type, tag.slice(start.length));
    return id === undefined ? tag : start + id;
  };
}
