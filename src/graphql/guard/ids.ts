import type { Entity } from '../../engine/Entity.js';
import { MissingInput, UnloadedParent } from '../../engine/faults.js';
import { toId } from '../../engine/toId.js';
import { isObject } from '../../support/values.js';
import type { PlannedCheck } from '../plan/Gate.js';
import type { Subject } from './decide.js';
import { valuesAt } from './inputs.js';

/** The ids of the entities that a check is to be given. One that is missing or not valid is undefined. */
export function idsOf(
  planned: PlannedCheck,
  entity: Entity,
  subject: Subject,
): (string | undefined)[] {
  const { parent, args, limits, question } = subject;
  if (planned.idArg) {
    const values = valuesAt(args, planned.idArg, limits.ids);
    if (question && values.includes(undefined)) {
      throw new MissingInput(`The answer needs the argument "${planned.idArg.join('.')}".`);
    }
    const ownId = question?.ownId;
    const parse = (value: unknown): string | undefined =>
      entity.parseId(value) ?? (toId(value) === ownId ? ownId : undefined);
    return [...new Set(values.map(parse))];
  }
  if (parent instanceof UnloadedParent) {
    if (planned.idField !== 'id' || parent.givenId === undefined) throw parent.needed;
    const isEntity = subject.operation.engine.entities.has(parent.type);
    return [isEntity ? parent.id : entity.parseId(parent.givenId)];
  }
  return idsIn(parent, planned);
}

function idsIn(object: unknown, { idField = 'id' }: PlannedCheck): (string | undefined)[] {
  const value = isObject(object) ? object[idField] : undefined;
  return Array.isArray(value) && value.length > 0 ? Array.from(value, toId) : [toId(value)];
}

/** The ids that an object holds, read ahead of its guard: none, unless all are valid. */
export function idsAhead(object: unknown, planned: PlannedCheck): string[] {
  try {
    const ids = object instanceof Error ? [] : idsIn(object, planned);
    return ids.includes(undefined) ? [] : (ids as string[]);
  } catch {
    // The guard meets the error again, and reports it.
    return [];
  }
}

/** Nothing, unless there is just one. */
export function soleIdAhead(object: unknown, planned: PlannedCheck): string | undefined {
  const ids = idsAhead(object, planned);
  return ids.length === 1 ? ids[0] : undefined;
}
