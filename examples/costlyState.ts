import { scryptSync } from 'node:crypto';
import type { TaskRow } from './tables.js';

/** By the task's id. */
export const stateComputations = new Map<number, number>();

/** Stands for a rules engine or a remote service: slow enough to be worth caching. */
export function costlyState(task: TaskRow): 'open' | 'restricted' {
  stateComputations.set(task.id, (stateComputations.get(task.id) ?? 0) + 1);
  scryptSync(task.title, String(task.id), 8);
  return task.flags >= 3 ? 'restricted' : 'open';
}
