import type { Decision } from '../../cache/Decision.js';
import type { Entity } from '../../engine/rows/Entity.js';
import {
  MissingInput,
  UnloadedParent,
  UnreadableProperty,
  UntrustedParent,
} from '../../engine/faults.js';
import { toId } from '../../engine/rows/toId.js';
import type { FoundIds } from '../../engine/runs/bindFinder.js';
import { isObject, quote } from '../../support/values.js';
import { limitError } from '../errors.js';
import type { PlannedCheck } from '../plan/Gate.js';
import { valuesAt } from './inputs.js';
import type { Subject } from './Subject.js';

/**
 * The ids of the entities that a check is to be given. One that is missing or not valid is undefined.
 * There are none only if the rule is optional, and does not apply.
 */
export function idsOf(planned: PlannedCheck, entity: Entity, subject: Subject): FoundIds {
  const { parent, args, limits, question } = subject;
  if (planned.idArg) {
    let values = valuesAt(args, planned.idArg, limits.ids);
    if (planned.rule.optional) values = values.filter(isGiven);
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

/** Throws if an `idFrom` function found more ids than a rule may take. */
export function foundIds({ value }: Decision, max: number): FoundIds {
  const ids = value as FoundIds;
  if (ids.length > max) throw limitError(`The arguments name more than ${max} rows.`);
  return [...new Set(ids)];
}

function idsIn(object: unknown, { rule, idField = 'id' }: PlannedCheck): FoundIds {
  const value = isObject(object) ? object[idField] : undefined;
  if (value === undefined) {
    refuse(
      `The rule on ${rule.coordinate} needs the property ${quote(idField)}, which an object lacks.`,
    );
  }
  if (rule.optional) return [value].flat().filter(isNotNull).map(toId);
  return Array.isArray(value) && value.length > 0 ? Array.from(value, toId) : [toId(value)];
}

const isGiven = (value: unknown): boolean => value != null;
const isNotNull = (value: unknown): boolean => value !== null;

function refuse(reason: string): never {
  throw new UnreadableProperty(reason);
}
