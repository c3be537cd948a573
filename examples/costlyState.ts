import { scryptSync } from 'node:crypto';
import type { ThingRow } from './Database.js';

export let stateComputations = 0;

/** Stands for a rules engine or a remote service: slow enough to be worth caching. */
export function costlyState(thing: ThingRow): 'open' | 'restricted' {
  stateComputations++;
  scryptSync(thing.name, thing.id, 8);
  return thing.flags >= 3 ? 'restricted' : 'open';
}
