import type { FieldNode, GraphQLResolveInfo } from 'graphql';
import { isObject } from '../../support/values.js';
import { weakSlot } from '../../support/weakSlot.js';
import { type Subfield, subfieldsOf } from '../selection.js';

/** What has been worked out for one selected field. */
interface Visit {
  readonly subfields: readonly Subfield[];
  /** Rows can refer to each other, and a query can follow them round many times. */
  readonly seen: Set<object>;
}

/** For each call of a field, by the selected field beneath it that is being walked. */
const visits = weakSlot<Map<unknown, Visit>>();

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
  beneath?: FieldNode,
): Promise<unknown> | undefined {
  const pending: Promise<unknown>[] = [];
  walk(value, info, beneath, pending);
  return pending.length > 0 ? Promise.allSettled(pending) : undefined;
}

function walk(
  item: unknown,
  info: GraphQLResolveInfo,
  beneath: FieldNode | undefined,
  pending: Promise<unknown>[],
): void {
  if (!isObject(item)) return;
  let known = visits.get(info);
  if (!known) visits.set(info, (known = new Map()));
  let visit = known.get(beneath);
  if (!visit)
    known.set(
      beneath,
      (visit = {
        subfields: subfieldsOf(beneath ? [beneath] : info.fieldNodes, info),
        seen: new Set(),
      }),
    );
  if (visit.seen.has(item)) return;
  visit.seen.add(item);
  if (item instanceof Promise)
    pending.push(item.then((settled) => holdPromises(settled, info, beneath)));
  else if (Array.isArray(item) || item instanceof Set)
    for (const each of item) walk(each, info, beneath, pending);
  else
    for (const { node } of visit.subfields)
      walk(storedValue(item, node.name.value), info, node, pending);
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

function storedValue(object: object, name: string): unknown {
  return Object.getOwnPropertyDescriptor(object, name)?.value;
}
