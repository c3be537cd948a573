import { getNullableType, isListType, isNonNullType } from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { andThen } from '../../support/maybePromise.js';
import type { Verdict } from '../plan/Gate.js';
import type { FieldPlan } from '../plan/Plan.js';
import type { Call, Guard, Resolver } from './Guard.js';
import { OMITTED } from './mapAsyncIterable.js';
import { RepeatedDenials } from './RepeatedDenials.js';
import type { Seal } from './ResolverSlot.js';
import { ResultGuard } from './ResultGuard.js';

/** Guards any field but a mutation's. */
export function guardField(
  guard: Guard,
  plan: FieldPlan,
  resolve: Resolver,
  seal: Seal = (guarded) => guarded,
): Resolver {
  const { executions } = guard;
  const { account } = guard.settings;
  const { gate, inputs, results, edgeNode } = plan;
  const isStatic =
    !guard.isObserved && gate.checks.length === 0 && inputs.length === 0 && !edgeNode;
  const hasOwnRules = gate.rules.length > 0;
  /** Permissions that are known to allow this field and all that it can return. */
  let openTo: PermissionSet | null = null;
  /** Permissions that are known to deny it, so that all rows but the first are a plain null. */
  let closedTo: PermissionSet | null = null;
  const repeats = new RepeatedDenials();
  const isNullable = !isNonNullType(plan.field.type);

  const decideThenResolve = seal((parent, args, context, info) => {
    const execution = executions.find(account, context, info);
    return andThen(execution.operation(), (operation) => {
      const call = { plan, execution, operation, info };
      return andThen(guard.judgeField(call, parent, args), (refusal) => {
        const { permissions } = operation;
        if (refusal) {
          if (isNullable && refusal === gate.refusal(permissions)) closedTo = permissions;
          return refuseField(guard, call, refusal);
        }
        const value = resolve(parent, args, context, info);
        return isStatic && results?.isOpenTo(permissions) ? value : guardResult(guard, call, value);
      });
    });
  });

  if (guard.isObserved) return decideThenResolve;
  return (parent, args, context, info) => {
    const execution = executions.find(account, context, info);
    const permissions =
      execution.permissions ?? (hasOwnRules ? execution.consultPermissions() : undefined);
    if (permissions === openTo) return resolve(parent, args, context, info);
    if (permissions === closedTo && repeats.has(execution, info)) return null;
    if (
      isStatic &&
      permissions &&
      !gate.refusal(permissions) &&
      (results?.isOpenTo(permissions) ?? true)
    ) {
      openTo = permissions;
      return resolve(parent, args, context, info);
    }
    return decideThenResolve(parent, args, context, info);
  };
}

export function refuseField(guard: Guard, call: Call, refusal: Verdict): unknown {
  const { field, omitDenied } = call.plan;
  if (omitDenied && !refusal.decision.fault) {
    if (isListType(getNullableType(field.type))) return [];
    if (!isNonNullType(field.type)) return null;
  }
  const error = guard.refuse(call, refusal, !isNonNullType(field.type));
  return error && raise(call, error);
}

export function guardResult(guard: Guard, call: Call, value: unknown): unknown {
  if (!call.plan.results && !call.plan.edgeNode) return value;
  const guarded = new ResultGuard(guard, call).apply(value);
  if (guarded instanceof Error && guarded !== value) return raise(call, guarded);
  return call.plan.omitDenied ? andThen(guarded, nullIfOmitted) : guarded;
}

export function raise(
  { plan, execution }: Pick<Call, 'plan' | 'execution'>,
  error: Error,
): unknown {
  const value = isNonNullType(plan.field.type) ? execution.inTurn(error) : error;
  if (value === error) throw error;
  return value;
}

const nullIfOmitted = (value: unknown): unknown => (value === OMITTED ? null : value);
