import { defaultFieldResolver, type GraphQLResolveInfo, isSpecifiedScalarType } from 'graphql';
import { toId } from '../../engine/rows/toId.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { isObject } from '../../support/values.js';
import type { Guard } from '../guard/Guard.js';
import type { Resolver } from '../guard/ResolverSlot.js';
import type { Operation } from '../operation/Operation.js';
import type { FieldPlan, PlannedCan } from '../plan/Plan.js';
import { defaultArgs, infoFor } from '../selection/infoFor.js';
import { Inquiry } from './Inquiry.js';

/** The resolver of a `@can` field. */
export function resolveCan(guard: Guard, plan: FieldPlan, can: PlannedCan): Resolver {
  const planned = guard.plan.fields.get(`${plan.parentType.name}.id`);
  // A guarded field's resolver runs only behind its guard.
  const idField = planned?.gate.isEmpty ? planned : undefined;
  const target = guard.plan.fields.get(can.target);

  function answer(
    id: unknown,
    property: unknown,
    operation: Operation,
    info: GraphQLResolveInfo,
  ): MaybePromise<boolean> {
    const text = toId(id);
    if (id === undefined) {
      guard.engine.warnOnce(`${plan.coordinate} is false for an object that has no "id".`);
    }
    if (text === undefined) return false;
    let args = can.idType.serialize(isObject(id) && isSpecifiedScalarType(can.idType) ? text : id);
    for (let index = can.idArg.length - 1; index >= 0; index--) {
      args = { [can.idArg[index] as string]: args };
    }
    const ownId = text === toId(property) ? text : undefined;
    const question = { coordinate: can.target, args, ownId };
    return andThen(guard.decider(operation, info), (decider) =>
      new Inquiry(guard, operation, decider, question, undefined, target).allows(info.rootValue),
    );
  }

  return (parent, _args, context, info) => {
    const operation = guard.operation(context, info);
    const property = isObject(parent) ? parent.id : undefined;
    // A client would send what the `id` field gives it, which may be a global id.
    const resolve = idField && guard.resolverOf(idField);
    const shown =
      idField && resolve && (resolve !== defaultFieldResolver || typeof property === 'function')
        ? resolve(parent, defaultArgs(idField), context, infoFor(idField, info, info.path.prev))
        : property;
    try {
      return andThen(shown, (id) => answer(id, property, operation, info));
    } catch (error) {
      if (!plan.isNullable) operation.handedOver.hold();
      throw error;
    }
  };
}
