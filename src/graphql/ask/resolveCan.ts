import { isSpecifiedScalarType } from 'graphql';
import { toId } from '../../condition/readValue.js';
import { AccessFault } from '../../engine/faults.js';
import { evaluate } from '../../rules/evaluate.js';
import { isEmpty } from '../../rules/RuleTree.js';
import type { Verdict } from '../../rules/Verdict.js';
import { andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { isObject, toError } from '../../support/values.js';
import { Call } from '../guard/Call.js';
import type { Guard } from '../guard/Guard.js';
import type { Resolver } from '../interop/ResolverSlot.js';
import type { FieldPlan, PlannedCan } from '../plan/Plan.js';
import { OWN_ID } from '../plan/rowSources.js';
import { defaultArgs, infoFor } from '../selection.js';
import { assertComplete } from './PreparedQuestion.js';
import { argsWith, type Question, QuestionCase, unloadedParent } from './QuestionCase.js';

/** The resolver of a `@can` field. */
export function resolveCan(guard: Guard, plan: FieldPlan, can: PlannedCan): Resolver {
  const planned = guard.plan.fields.get(`${plan.parentType.name}.id`);
  // A guarded field's resolver runs only behind its guard.
  const idField = planned && isEmpty(planned.gate) ? planned : undefined;
  const target = guard.plan.fields.get(can.target) as FieldPlan;
  const checkpoint = guard.checkpointOf(target);
  const { source, idType } = can;
  const isPlain = isSpecifiedScalarType(idType);
  const isInNamespace = guard.plan.namespaces.has(target.parentType.name);

  function readId(id: unknown): string | undefined {
    try {
      return toId(id);
    } catch (cause) {
      const message = `The id for ${plan.coordinate} could not be read.`;
      guard.engine.warnOnce(`${message} ${toError(cause).message}`);
      throw new AccessFault(message, { cause });
    }
  }

  function askAbout(call: Call, property: unknown, id: unknown): MaybePromise<boolean> {
    const text = readId(id);
    if (id === undefined) {
      guard.engine.warnOnce(`${plan.coordinate} is false for an object that has no "id".`);
    }
    if (text === undefined) return false;
    const sent = idType.serialize(isObject(id) && isPlain ? text : id);
    const given = isPlain ? sent : idType.parseValue(sent);
    const row = { key: source.key, given, ownId: text === readId(property) ? text : undefined };
    const objectId = source === OWN_ID ? sent : undefined;
    const question = {
      coordinate: can.target,
      args: argsWith(source, sent),
      id: objectId,
      row,
      values: 'ignored' as const,
    };
    call.operation.usesPermissions = true;
    return (
      call.readAccount()?.then(allows.bind(undefined, call, question)) ?? allows(call, question)
    );
  }

  function allows({ decider, info }: Call, question: Question): MaybePromise<boolean> {
    const parent = isInNamespace
      ? unloadedParent(guard, decider, target.parentType.name, question)
      : info.rootValue;
    const verdict =
      checkpoint.verdictFor(decider.caller) ??
      evaluate(target.tree, new QuestionCase(guard, decider, false, parent, question));
    return isPromise(verdict)
      ? verdict.then(isAllowed.bind(undefined, question))
      : isAllowed(question, verdict);
  }

  return (parent, _args, context, info) => {
    const call = new Call(guard, plan, context, info);
    const property = isObject(parent) ? parent.id : undefined;
    // A client would send what the `id` field gives it, which may be a global id.
    const resolve = idField && guard.resolverOf(idField);
    const shown =
      idField && resolve && (resolve !== guard.standIn || typeof property === 'function')
        ? resolve(parent, defaultArgs(idField), context, infoFor(idField, info, info.path.prev))
        : property;
    try {
      return andThen(shown, askAbout.bind(undefined, call, property));
    } catch (error) {
      if (!plan.isNullable) call.operation.holdHandedOver();
      throw error;
    }
  };
}

/** Throws if the verdict is no answer. */
function isAllowed(question: Question, verdict: Verdict): boolean {
  assertComplete(question, verdict);
  if (verdict.decision.fault) throw verdict.decision.fault;
  return verdict.allowed;
}
