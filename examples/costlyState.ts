import { scryptSync } from 'node:crypto';
import type { ThingRow } from './Database.js';

/** By the thing's id. */
export const stateComputations = new Map<string, number>();

/** Stands for a rules engine or a remote service: slow enough to be worth caching. */
export function costlyState(thing: ThingRow): 'open' | 'restricted' {
  stateComputations.set(thing.id, (stateComputations.get(thing.id) ?? 0) + 1);
  scryptSync(thing.name, thing.id, 8);
  return thing.flags >= 3 ? 'restricted' : 'open';
}
