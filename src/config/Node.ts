import type { Place } from '../policy/problems.js';
import { isObject } from '../support/values.js';

/** A value that knows where it was written. Files and options in code both become these. */
export type Node = ScalarNode | ListNode | MapNode;

export interface ScalarNode {
  readonly kind: 'scalar';
  readonly place: Place;
  readonly value: unknown;
  /** The value as it was typed: `007` is the number 7, but the name "007". */
  readonly source?: string;
  /** A tag whose meaning only another program knows, such as `!php/const`. */
  readonly foreignTag?: string;
}

export interface ListNode {
  readonly kind: 'list';
  readonly place: Place;
  readonly items: readonly Node[];
}

export interface MapNode {
  readonly kind: 'map';
  readonly place: Place;
  readonly entries: ReadonlyMap<string, Entry>;
}

export interface Entry {
  /** The place of the key. */
  readonly place: Place;
  readonly value: Node;
}

export const MAX_NESTING = 64;

export function toNode(value: unknown, place: Place, depth = 0): Node {
  if (depth < MAX_NESTING && Array.isArray(value)) {
    return { kind: 'list', place, items: [...value].map((v) => toNode(v, place, depth + 1)) };
  }
  // A Map, a date or a promise has no own keys, and would pass for an empty definition.
  if (
    depth < MAX_NESTING &&
    isObject(value) &&
    !(Symbol.toStringTag in value || value instanceof Date)
  ) {
    const entries = new Map<string, Entry>();
    for (const key of Object.keys(value))
      entries.set(key.normalize(), { place, value: toNode(value[key], place, depth + 1) });
    return { kind: 'map', place, entries };
  }
  return { kind: 'scalar', place, value };
}

export function toPlain(node: Node): unknown {
  if (node.kind === 'scalar') {
    // What JSON would round or cannot hold, such as a huge number or a date, stays as it was typed.
    const { value } = node;
    const isLossy =
      typeof value === 'number'
        ? !(Math.abs(value) <= Number.MAX_SAFE_INTEGER) || Object.is(value, -0)
        : isObject(value);
    return isLossy ? node.source : value;
  }
  if (node.kind === 'list') return node.items.map(toPlain);
  return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, toPlain(value)]));
}

export function isNothing(node: Node): boolean {
  return node.kind === 'scalar' && node.value == null && !node.foreignTag;
}

/** GraphQL takes a single value for a list of one. */
export function asList(node: Node | undefined): readonly Node[] {
  if (!node) return [];
  return node.kind === 'list' ? node.items : [node];
}
