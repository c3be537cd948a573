import type { PropertyType } from '../../condition/Link.js';
import { toId } from '../../condition/readValue.js';
import { NEW_ROW, UnknownValue, valueOf } from '../../condition/rowValues.js';
import { orNothing } from '../../support/values.js';
import type { Entity } from '../rows/Entity.js';
import { InvalidWrite, readWritten, spellId, type WrittenItem } from './readValues.js';

/** What stands for the id of a new row that has none yet. No database has an id with NUL. */
const UNNAMED = '\0new ';

export const isUnnamed = (id: string): boolean => id.startsWith(UNNAMED);

/** What awaiting or printing an object looks for. These say nothing about a row. */
const PROBES: readonly PropertyKey[] = ['then', 'inspect'];

/** One row as a write would leave it. */
export class DraftRow {
  /** Its id as it was given, or what stands for one. */
  readonly id: string;
  /** The same, in one spelling. */
  readonly key: string;
  /** Whether the write says what its id is. */
  readonly hasId: boolean;
  /** The properties that the write gives a value. The id is none of them. */
  readonly values = new Map<string, unknown>();
  readonly unknown: readonly string[];
  /** Null under `updates` if there is no such row. */
  stored: object | null = null;
  #properties: object | undefined;

  /** Throws if the values are not valid. */
  constructor(
    private readonly entity: Entity,
    readonly isNew: boolean,
    item: WrittenItem,
    index: number,
  ) {
    const { shape } = entity;
    let { id } = item;
    if (!isNew && id === undefined) throw new InvalidWrite('An id is not valid.');
    for (const [property, given] of item.values) {
      if (property !== shape.id) {
        this.values.set(property, readWritten(shape, property, given));
      } else if (given !== null || !isNew) {
        const named = toId(
          shape.properties.has(property) ? readWritten(shape, property, given) : given,
        );
        if (named === undefined || spellId(shape, named) !== spellId(shape, id ?? named))
          throw new InvalidWrite(
            isNew ? 'An id is not valid.' : `A write cannot change a row's id.`,
          );
        id ??= named;
      }
    }
    if (isNew && shape.id === undefined)
      id = orNothing(() => entity.findId(onlyKnown(this.values)));
    this.hasId = id !== undefined;
    this.id = id ?? UNNAMED + index;
    this.key = spellId(shape, this.id);
    this.unknown = item.unknown ?? [];
  }

  get isMissing(): boolean {
    return !this.isNew && !this.stored;
  }

  isUnknown(property: string): boolean {
    if (property === this.entity.shape.id) return !this.hasId;
    return this.unknown.includes(property) || (this.isNew && !this.values.has(property));
  }

  /** Whether the write gives a property a value that is known, and not null. */
  sets(property: string): boolean {
    return property === this.entity.shape.id ? this.hasId : this.values.get(property) != null;
  }

  /** Whether a function makes the entity's ids from properties, and may make another one of these values. */
  getsAnotherId(): boolean {
    const { entity, stored } = this;
    if (!stored || entity.shape.id !== undefined) return false;
    return orNothing(() => entity.findId(this.whole())) !== entity.idOf(stored);
  }

  /** Whether a single property may be other than it is now. A new row's null counts as no change. */
  changes(property: string): boolean {
    if (this.isUnknown(property)) return true;
    if (property === this.entity.shape.id) return this.isNew;
    if (!this.values.has(property)) return false;
    if (this.isMissing) return true;
    const { name, shape } = this.entity;
    const type = shape.properties.get(property) as PropertyType;
    return (
      valueOf(name, this.properties, property, type) !==
      (this.stored && valueOf(name, this.stored, property, type))
    );
  }

  /** Its declared properties, for conditions. Reading one that is unknown throws. */
  get properties(): object {
    if (this.#properties) return this.#properties;
    const { properties, lists } = this.entity.shape;
    const copy = {
      ...(this.stored && this.entity.copyOf(this.stored)),
      ...this.#known(),
      ...(this.isNew && { [NEW_ROW]: this.key }),
    };
    for (const name of [...properties.keys(), ...lists.keys()].filter((each) =>
      this.isUnknown(each),
    )) {
      const get = (): never => {
        throw new UnknownValue(name);
      };
      Object.defineProperty(copy, name, { get });
    }
    return (this.#properties = copy);
  }

  /** The whole row, for functions. `onUnknown` hears of a read of what is unknown, since a check may catch the error. */
  whole(onUnknown?: (property: string) => void): object {
    const { stored } = this;
    const row = stored ? Object.create(Object.getPrototypeOf(stored)) : {};
    const given = Object.entries(this.#known()).map(([name, value]) => [
      name,
      { value: inFormOf(stored, name, value), enumerable: true },
    ]);
    Object.defineProperties(row, {
      ...Object.getOwnPropertyDescriptors(stored ?? {}),
      ...Object.fromEntries(given),
    });
    // A loader may include a related row, which would still be the one that the old key led to.
    const outdated = [...this.entity.shape.relations.values()].flatMap((link) =>
      stored && link.relation in stored && this.changes(link.from) ? link.relation : [],
    );
    if (!this.isNew && this.unknown.length + outdated.length === 0) return row;
    const isUnknown = (name: string): boolean => this.isUnknown(name) || outdated.includes(name);
    const refuse = (name: string): never => {
      onUnknown?.(name);
      throw new UnknownValue(name);
    };
    const vet = (key: string | symbol): void => {
      if (
        typeof key === 'string' &&
        !PROBES.includes(key) &&
        !(key in Object.prototype) &&
        isUnknown(key)
      )
        refuse(key);
    };
    return new Proxy(row, {
      get: (target, key, receiver) => (vet(key), Reflect.get(target, key, receiver)),
      has: (target, key) => (vet(key), Reflect.has(target, key)),
      getOwnPropertyDescriptor: (target, key) => (
        vet(key),
        Reflect.getOwnPropertyDescriptor(target, key)
      ),
      // A copy would have `undefined` where the database puts its default.
      ownKeys: () =>
        refuse(
          [...this.unknown, ...outdated, ...this.entity.shape.properties.keys()].find(isUnknown) ??
            'any other property',
        ),
    });
  }

  #known(): Record<string, unknown> {
    const { shape } = this.entity;
    const values = Object.fromEntries(this.values);
    if (!this.isNew || !this.hasId || !shape.id) return values;
    return {
      ...values,
      [shape.id]: shape.properties.has(shape.id) ? readWritten(shape, shape.id, this.id) : this.id,
    };
  }
}

/** A row that has these values. Reading any other throws. */
function onlyKnown(values: ReadonlyMap<string, unknown>): object {
  return new Proxy(Object.fromEntries(values), {
    get(_target, key) {
      if (!values.has(String(key))) throw new UnknownValue(String(key));
      return values.get(String(key));
    },
  });
}

/** A driver may give an integer as a bigint or as text, and a boolean or a date as a number. A function compares that form. */
function inFormOf(stored: object | null, name: string, given: unknown): unknown {
  const before: unknown = stored && Reflect.get(stored, name);
  const isNumeric = typeof before === 'number' || typeof before === 'bigint';
  const value =
    isNumeric && (typeof given === 'boolean' || given instanceof Date) ? Number(given) : given;
  if (typeof before === 'bigint' && /^-?\d+$/.test(String(value))) return BigInt(String(value));
  return typeof before === 'string' && typeof value === 'number' ? String(value) : value;
}
