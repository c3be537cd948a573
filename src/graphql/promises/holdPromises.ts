import type { FieldNode, GraphQLResolveInfo } from 'graphql';
import { getOrCreate, isObject } from '../../support/values.js';
import { subfieldsOf } from '../selection/subfieldsOf.js';

/** What has been worked out for one selected field. */
interface Visit {
  readonly subfields: readonly FieldNode[];
  /** Rows can refer to each other, and a query can follow them round many times. */
  readonly seen: Set<object>;
}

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
  const visits = new Map<FieldNode, Visit>();
  const visitOf = (nodes: readonly FieldNode[]): Visit => ({
    subfields: subfieldsOf(nodes, info).map(({ node }) => node),
    seen: new Set(),
  });

  function hold(start: unknown, visit: Visit): Promise<unknown> | undefined {
    const held: Promise<unknown>[] = [];
    walk(start, visit, held);
    return held.length > 0 ? Promise.allSettled(held) : undefined;
  }

  function walk(item: unknown, visit: Visit, held: Promise<unknown>[]): void {
    if (item instanceof Promise) {
      held.push(item.then((settled) => hold(settled, visit)));
    } else if (Array.isArray(item) || item instanceof Set) {
      if (isNew(item, visit)) item.forEach((each) => walk(each, visit, held));
    } else if (isObject(item)) {
      for (const node of visit.subfields) {
        const property = storedValue(item, node.name.value);
        if (!isObject(property)) continue;
        const inner = getOrCreate(visits, node, () => visitOf([node]));
        if (Array.isArray(property) || property instanceof Set || isNew(property, inner)) {
          walk(property, inner, held);
        }
      }
    }
  }

  return hold(value, visitOf(info.fieldNodes));
}

/** The same for a field that has not been resolved, whose value may be waiting on its parent. */
export function holdProperty(parent: unknown, info: GraphQLResolveInfo): void {
  if (isObject(parent)) void holdPromises(storedValue(parent, info.fieldName), info);
}

function isNew(object: object, { seen }: Visit): boolean {
  return seen.size < seen.add(object).size;
}

function storedValue(object: object, name: string): unknown {
  return Object.getOwnPropertyDescriptor(object, name)?.value;
}
