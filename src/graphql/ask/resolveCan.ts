import { defaultFieldResolver, isSpecifiedScalarType } from 'graphql';
import { toId } from '../../engine/toId.js';
import { andThen, attempt, isPromise } from '../../support/maybePromise.js';
import { isObject, toError } from '../../support/values.js';
import type { Guard, Resolver } from '../guard/Guard.js';
import { raise } from '../guard/guardField.js';
import { defaultArgs, infoFor } from '../guard/lookAhead.js';
import type { FieldPlan, PlannedCan } from '../plan/Plan.js';
import { ask } from './ask.js';

/** The resolver of a `@can` field. */
export function resolveCan(guard: Guard, plan: FieldPlan, can: PlannedCan): Resolver {
  const planned = guard.plan.fields.get(`${plan.parentType.name}.id`);
  // A guarded field's resolver runs only behind its guard.
  const idField = planned?.gate.isEmpty ? planned : undefined;

  return (parent, _args, context, info) => {
    const property = isObject(parent) ? parent.id : undefined;
    // A client would send what the `id` field gives it, which may be a global id.
    const resolve = idField && guard.resolverOf(idField);
    const shown =
      idField && resolve && (resolve !== defaultFieldResolver || typeof property === 'function')
        ? resolve(parent, defaultArgs(idField), context, infoFor(idField, info, info.path.prev))
        : property;
    return andThen(shown, (id) => {
      const text = toId(id);
      if (text === undefined) return false;
      const value = can.idType.serialize(
        isObject(id) && isSpecifiedScalarType(can.idType) ? text : id,
      );
      const args = can.idArg.reduceRight<unknown>((inner, name) => ({ [name]: inner }), value);
      const ownId = text === toId(property) ? text : undefined;
      const question = { coordinate: can.target, args, ownId };
      const execution = guard.execution(context, info);
      const answer = attempt(
        () => ask(guard, execution, info, question),
        (result) => result.isAllowed(),
        (error) => raise({ plan, execution }, toError(error)),
      );
      if (isPromise(answer)) execution.hasWaited = true;
      return answer;
    });
  };
}
