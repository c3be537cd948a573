import type { GraphQLResolveInfo } from 'graphql';
import type { Execution } from './Execution.js';

/** Tells whether one field's denial has had its error. The rows of a list need ask only once. */
export class RepeatedDenials {
  /** The path of the list that was last asked about. No other list or operation has that object. */
  #list: object | null = null;
  #responseKey: string | number = '';

  has(execution: Execution, info: GraphQLResolveInfo): boolean {
    const { key, prev: row } = info.path;
    const list = typeof row?.key === 'number' ? row.prev : undefined;
    if (list === this.#list && key === this.#responseKey) return true;
    if (!execution.wasReported(info)) return false;
    this.#list = list ?? null;
    this.#responseKey = key;
    return true;
  }
}
