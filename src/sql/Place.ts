import type { Fragment, Source } from './Fragment.js';

/** Subqueries name their tables with this and their depth. */
export const ALIAS_PREFIX = 'fieldgate_';

/** The row that a part of a filter is about. At depth 0 it is a row of the filtered table. */
export interface Place {
  readonly entity: string;
  readonly depth: number;
  readonly isNegated: boolean;
}

export function below(at: Place, entity: string): Place {
  return { ...at, entity, depth: at.depth + 1 };
}

export function sourceOf({ entity, depth }: Place): Source {
  return { kind: 'table', entity, alias: ALIAS_PREFIX + depth };
}

export function nameOf(property: string, { entity, depth }: Place): Fragment {
  const alias = depth === 0 ? undefined : ALIAS_PREFIX + depth;
  return [{ kind: 'column', entity, property, alias }];
}
