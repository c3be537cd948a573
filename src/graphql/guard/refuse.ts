import { getNullableType, type GraphQLError, type GraphQLResolveInfo, isListType } from 'graphql';
import type { Caller } from '../../engine/Caller.js';
import { copyRule, isRowRule } from '../../policy/Rule.js';
import { type OwnError, readOwnError } from '../../result/AccessResult.js';
import { resultOf, type Verdict } from '../../rules/Verdict.js';
import { isPromise } from '../../support/maybePromise.js';
import { getOrCreate } from '../../support/values.js';
import { denialAt, type DenialDetails, denialError } from '../errors.js';
import type { Denial, GuardOptions } from '../options.js';
import { pathOf } from '../selection.js';
import type { Call } from './Call.js';
import type { Operation } from './Operation.js';

/** What a refused field resolves to. Throws its error, if it has one. */
export function refuseField(call: Call, refusal: Verdict): unknown {
  const { field, omitDenied, isNullable } = call.plan;
  if (omitDenied && !refusal.decision.fault) {
    if (isListType(getNullableType(field.type))) return [];
    if (isNullable) return null;
  }
  if (needsError(call, refusal, isNullable)) throw fieldError(call, refusal);
  return null;
}

/** What takes the place of a refused object in a field's result. */
export function refuseObject(call: Call, refusal: Verdict, isNullable: boolean): Error | null {
  if (!needsError(call, refusal, isNullable)) return null;
  const { plan, decider } = call;
  if (refusal.decision.fault) return refusal.decision.fault;
  const details = describeDenial(call.guard.settings, decider.caller, plan.coordinate, refusal);
  const mutationRan = plan.root === 'mutation';
  return denialError(decider.caller, plan.coordinate, { ...details, mutationRan });
}

/** It has its path, which spares the executor making another. */
export function fieldError(call: Call, refusal: Verdict): Error {
  if (refusal.decision.fault) return refusal.decision.fault;
  const { plan, operation, decider, info } = call;
  const { reason, own } = describeDenial(
    call.guard.settings,
    decider.caller,
    plan.coordinate,
    refusal,
  );
  const byNodes = operation.notes<object, Map<unknown, GraphQLError>>(decider.caller.identity);
  const models = getOrCreate(byNodes, info.fieldNodes, () => new Map());
  const model = getOrCreate(
    models,
    (reason ?? own) === undefined ? plan : JSON.stringify([plan.coordinate, reason, own]),
    () => denialError(decider.caller, plan.coordinate, { reason, own, nodes: info.fieldNodes }),
  );
  return denialAt(model, pathOf(info));
}

/** A refusal that is the same for every row needs an error in the first alone, if the rest can be null. */
function needsError(
  { operation, info }: Call,
  { rule, isPerRow }: Verdict,
  isNullable: boolean,
): boolean {
  if (isNullable)
    return isPerRow || (rule !== undefined && isRowRule(rule)) || isFirstDenial(operation, info);
  operation.holdHandedOver();
  return true;
}

type Path = GraphQLResolveInfo['path'];

/** False if this selected field has had its error, in this row or another. */
function isFirstDenial(
  operation: Operation,
  { fieldNodes: [node], path }: GraphQLResolveInfo,
): boolean {
  const reported = operation.notes<unknown, Path[]>(isFirstDenial);
  const paths = reported.get(node) ?? [];
  for (const earlier of paths) if (isSameSelection(earlier, path)) return false;
  reported.set(node, [...paths, path]);
  return true;
}

function isSameSelection(a: Path | undefined, b: Path | undefined): boolean {
  for (; a && b; a = a.prev, b = b.prev) {
    if (a === b) return true;
    if (a.key !== b.key && (typeof a.key === 'string' || typeof b.key === 'string')) return false;
  }
  return a === b;
}

type Options = Pick<GuardOptions, 'exposeReasons' | 'denialError'>;

/** The permissions page goes by the codes of these fields. */
const OWN_FIELD = /^Fieldgate|\.fieldgate[A-Z]/;

/** What a client may be told of a denial. */
export function describeDenial(
  options: Options,
  caller: Caller,
  coordinate: string,
  verdict: Verdict,
): Pick<DenialDetails, 'reason' | 'own'> {
  const { decision } = verdict;
  return {
    reason: options.exposeReasons ? decision.reason : undefined,
    own: decision.error ?? askApplication(options, caller, coordinate, verdict),
  };
}

/** Whatever goes wrong here, the denial stands. */
function askApplication(
  options: Options,
  caller: Caller,
  coordinate: string,
  { decision, rule }: Verdict,
): OwnError | undefined {
  if (!options.denialError || OWN_FIELD.test(coordinate)) return undefined;
  try {
    const denial = { coordinate, account: caller.account, result: resultOf(decision) };
    const given: unknown = options.denialError(
      Object.defineProperty(denial, 'rule', { value: rule && copyRule(rule) }) as Denial,
    );
    if (isPromise(given)) Promise.resolve(given).catch(() => undefined);
    return given == null
      ? undefined
      : readOwnError(given, '"denialError" must at once return nothing, or');
  } catch (error) {
    caller.engine.logger.error('The "denialError" option failed.', error);
    return undefined;
  }
}
