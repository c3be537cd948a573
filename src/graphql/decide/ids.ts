import type { Entity } from '../../engine/rows/Entity.js';
import {
  MissingInput,
  UnloadedParent,
  UnreadableProperty,
  UntrustedParent,
} from '../../engine/faults.js';
import { toId } from '../../engine/rows/toId.js';
import { isObject, quote } from '../../support/values.js';
import type { PlannedCheck } from '../plan/Gate.js';
import { valuesAt } from './inputs.js';
import type { Subject } from './Subject.js';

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
    return values.length === 1 ? [parse(values[0])] : [...new Set(values.map(parse))];
  }
  if (parent instanceof UnloadedParent) {
    if (planned.idField !== 'id' || parent.givenId === undefined) throw parent.needed;
    const isEntity = subject.decider.caller.engine.entities.has(parent.type);
    return [isEntity ? parent.id : entity.parseId(parent.givenId)];
  }
  return idsIn(parent instanceof UntrustedParent ? parent.view(refuse) : parent, planned);
}

function idsIn(object: unknown, { rule, idField = 'id' }: PlannedCheck): (string | undefined)[] {
  const value = isObject(object) ? object[idField] : undefined;
  if (value === undefined) {
    refuse(
      `The rule on ${rule.coordinate} needs the property ${quote(idField)}, which an object lacks.`,
    );
  }
  return Array.isArray(value) && value.length > 0 ? Array.from(value, toId) : [toId(value)];
}

function refuse(reason: string): never {
  throw new UnreadableProperty(reason);
}
