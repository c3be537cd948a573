import { AccessResult } from '../../result/AccessResult.js';
import type { Entity } from '../rows/Entity.js';
import { toId } from '../rows/toId.js';
import { BoundCheck, type Program } from './BoundCheck.js';

/** One id for each row. It is undefined where nothing was found. */
export type FoundIds = readonly (string | undefined)[];

/**
 * The check whose runs have `FoundIds` as their value. A slug may pass to another row at any time, so
 * a run answers for the same arguments within one operation, and no longer.
 */
export function bindFinder(entity: Entity, name: string): BoundCheck {
  const result = AccessResult.allowed().setCacheMaxAge(0);
  const program: Program = {
    call: (run) => entity.findIds(name, run.readArgs(), run.readContext()),
    read: (found) => ({
      result,
      value: Array.isArray(found) && found.length > 0 ? Array.from(found, readId) : [readId(found)],
    }),
    isShared: false,
  };
  return new BoundCheck(`idFrom ${name} of ${entity.name}`, program, undefined);
}

function readId(found: unknown): string | undefined {
  const id = toId(found);
  if (
    id !== undefined ||
    found == null ||
    found === '' ||
    (Array.isArray(found) && found.length === 0)
  )
    return id;
  throw new TypeError(
    'An "idFrom" function must give an id, a list of ids, or null. Does it give a row?',
  );
}
