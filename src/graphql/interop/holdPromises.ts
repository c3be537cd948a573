import type { FieldNode, GraphQLResolveInfo } from 'graphql';
import { getOrCreate, isObject } from '../../support/values.js';
import { weakSlot } from '../../support/weakSlot.js';
import { subfieldsOf } from '../selection.js';

/** What has been worked out for one selected field. */
interface Visit {
  readonly subfields: readonly FieldNode[];
  /** Rows can refer to each other, and a query can follow them round many times. */
  readonly seen: Set<object>;
}

const keepers = weakSlot<PromiseKeeper>();

/**
 * Stands in for the executor while a guard keeps a field's value from it. A promise that rejects with
 * no handler ends the process, so this gives one to each that the executor would have found: in
 * lists, and in the selected properties of objects. It calls no getter and starts no lazy query.
 *
 * If there are any, it gives a promise that resolves once all have settled.
 */
export function holdPromises(
  value: unknown,
  info: GraphQLResolveInfo,
): Promise<unknown> | undefined {
  if (!isObject(value)) return undefined;
  let keeper = keepers.get(info);
  if (!keeper) keepers.set(info, (keeper = new PromiseKeeper(info)));
  return keeper.hold(value);
}

/** The same, if `wait` outlasts the current tick: Node looks for unhandled rejections only after it. */
export function holdDuring(wait: Promise<unknown>, value: unknown, info: GraphQLResolveInfo): void {
  let isOver = false;
  const end = (): unknown => (isOver = true);
  wait.then(end, end);
  process.nextTick(() => isOver || holdPromises(value, info));
}

/** For a field that has not been resolved, whose value may be a property of its parent. */
export function holdProperty(parent: unknown, info: GraphQLResolveInfo): void {
  if (isObject(parent)) void holdPromises(storedValue(parent, info.fieldName), info);
}

/** The values that an operation's resolvers gave, for when an error has the executor skip a part. */
export class HandedOver {
  #values: { value: unknown; info: GraphQLResolveInfo }[] = [];

  add(value: unknown, info: GraphQLResolveInfo): void {
    this.#values.push({ value, info });
  }

  /** Call it before an error in a non-null place: the fields and rows after that are never reached. */
  hold(): void {
    for (const { value, info } of this.#values.splice(0)) void holdPromises(value, info);
  }
}

/** Walks the values of one call of a field. */
class PromiseKeeper {
  readonly #visits = new Map<FieldNode, Visit>();
  readonly #first: Visit;

  constructor(private readonly info: GraphQLResolveInfo) {
    this.#first = this.#visitOf(info.fieldNodes);
  }

  hold(value: unknown, visit: Visit = this.#first): Promise<unknown> | undefined {
    const held: Promise<unknown>[] = [];
    this.#walk(value, visit, held);
    return held.length > 0 ? Promise.allSettled(held) : undefined;
  }

  #walk(item: unknown, visit: Visit, held: Promise<unknown>[]): void {
    if (!isObject(item) || visit.seen.has(item)) return;
    visit.seen.add(item);
    if (item instanceof Promise) {
      held.push(item.then((settled) => this.hold(settled, visit)));
    } else if (Array.isArray(item) || item instanceof Set) {
      item.forEach((each) => this.#walk(each, visit, held));
    } else {
      for (const node of visit.subfields) {
        const property = storedValue(item, node.name.value);
        if (!isObject(property)) continue;
        this.#walk(
          property,
          getOrCreate(this.#visits, node, () => this.#visitOf([node])),
          held,
        );
      }
    }
  }

  #visitOf(nodes: readonly FieldNode[]): Visit {
    return { subfields: subfieldsOf(nodes, this.info).map(({ node }) => node), seen: new Set() };
  }
}

function storedValue(object: object, name: string): unknown {
  return Object.getOwnPropertyDescriptor(object, name)?.value;
}
