import { GraphQLError } from 'graphql';
import type { Decision } from '../../cache/Decision.js';
import type { BoundCheck } from '../../engine/BoundCheck.js';
import { MissingInput } from '../../engine/faults.js';
import type { Operation } from '../../engine/Operation.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { AccessResult } from '../../result/AccessResult.js';
import { all, andThen, attempt, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { Limits } from '../options.js';
import { type Gate, type PlannedCheck, staticVerdict, type Verdict } from '../plan/Gate.js';
import type { FieldPlan } from '../plan/Plan.js';
import type { RowsBefore } from './Execution.js';
import { idsOf } from './ids.js';
import { gatesOfGiven } from './inputs.js';

/** What rules are applied to. Guards and questions both come through here, so cannot disagree. */
export interface Subject {
  readonly operation: Operation;
  readonly parent: unknown;
  readonly args: object;
  readonly limits: Limits;
  /** If present, gets the verdict of each rule asked. The deciding one comes last. */
  readonly verdicts?: Verdict[] | undefined;
  readonly rowsBefore?: RowsBefore | undefined;
  /** Set for a question, in which an id that was left out is an error rather than a denial. */
  readonly question?: { readonly ownId?: string | undefined } | undefined;
}

/** The verdict that denies, or nothing if all allow. Never a rejection: faults are verdicts. */
export type Outcome = MaybePromise<Verdict | undefined>;

export const NO_ARGS = Object.freeze({});

/** What permissions alone say of a field, before its arguments are known. */
export function refusalOf(plan: FieldPlan, held: PermissionSet): Verdict | undefined {
  return plan.gate.refusal(held) ?? (plan.root && plan.results?.refusal(held));
}

export function decideField(plan: FieldPlan, subject: Subject): Outcome {
  const { operation, args, limits } = subject;
  if (operation.fault) return note(faultVerdict(operation.fault), subject);
  const refusal = refusalOf(plan, operation.permissions);
  if (refusal) return note(refusal, subject);
  noteMet(plan.gate, subject);
  if (plan.inputs.length > 0) {
    try {
      for (const gate of gatesOfGiven(plan.inputs, args, limits.inputDepth)) {
        const refused = gate.refusal(operation.permissions);
        if (refused) return note(refused, subject);
        noteMet(gate, subject);
      }
    } catch (error) {
      return note(verdictOfThrown(error, undefined, operation), subject);
    }
  }
  return runChecks(plan.gate.checks, 0, subject);
}

export function decideObject(gate: Gate, subject: Subject): Outcome {
  const { operation } = subject;
  if (operation.fault) return note(faultVerdict(operation.fault), subject);
  const refusal = gate.refusal(operation.permissions);
  if (refusal) return note(refusal, subject);
  noteMet(gate, subject);
  return runChecks(gate.checks, 0, subject);
}

export function checkOf(planned: PlannedCheck, operation: Operation): BoundCheck {
  return (planned.bound ??= operation.engine.bind(planned.rule.check, planned.rule.entity));
}

// V8 allocates room for what a closure captures on each call of the function around it, even if that
// call makes no closure. So what runs for every row binds its continuations, or leaves them to others.
function runChecks(checks: readonly PlannedCheck[], from: number, subject: Subject): Outcome {
  for (let index = from; index < checks.length; index++) {
    const outcome = runCheck(checks[index] as PlannedCheck, subject);
    if (!outcome) continue;
    if (index === checks.length - 1 || !isPromise(outcome)) return outcome;
    return outcome.then(resumeChecks.bind(undefined, checks, index + 1, subject));
  }
  return undefined;
}

function resumeChecks(
  checks: readonly PlannedCheck[],
  from: number,
  subject: Subject,
  refusal: Verdict | undefined,
): Outcome {
  return refusal ?? runChecks(checks, from, subject);
}

function runCheck(planned: PlannedCheck, subject: Subject): Outcome {
  const { rule } = planned;
  const { operation } = subject;
  const check = checkOf(planned, operation);
  let ids: (string | undefined)[] = ONE_RUN;
  if (check.entity) {
    try {
      ids = idsOf(planned, check.entity, subject);
    } catch (error) {
      return note(verdictOfThrown(error, rule, operation), subject);
    }
    if (ids.includes(undefined)) return note({ rule, decision: NO_ID }, subject);
  }
  if (ids.length !== 1) return runForEach(planned, check, ids, subject);
  const decision = decideOne(check, ids[0], subject);
  if (!isPromise(decision)) return weigh(planned, subject, decision);
  return decision.then(weigh.bind(undefined, planned, subject));
}

function runForEach(
  planned: PlannedCheck,
  check: BoundCheck,
  ids: readonly (string | undefined)[],
  subject: Subject,
): Outcome {
  return andThen(all(ids.map((id) => decideOne(check, id, subject))), (decisions) => {
    let refusal: Verdict | undefined;
    for (const decision of decisions) refusal ??= weigh(planned, subject, decision);
    return refusal;
  });
}

function weigh({ rule }: PlannedCheck, subject: Subject, decision: Decision): Verdict | undefined {
  subject.verdicts?.push({ rule, decision });
  return decision.allowed ? undefined : { rule, decision };
}

function decideOne(
  check: BoundCheck,
  id: string | undefined,
  subject: Subject,
): MaybePromise<Decision> {
  if (subject.rowsBefore) return decideAfterWrite(check, id, subject);
  return subject.operation.decide(check, id, subject.parent, subject.args);
}

function decideAfterWrite(
  check: BoundCheck,
  id: string | undefined,
  { operation, parent, args, rowsBefore }: Subject,
): MaybePromise<Decision> {
  const { entity } = check;
  const decideAsItIs = (): MaybePromise<Decision> => operation.decide(check, id, parent, args);
  const before = entity && id !== undefined && rowsBefore?.get(entity.tag(id));
  if (!before) return decideAsItIs();
  return attempt(
    () => operation.loader(entity).load(id),
    ({ row }) =>
      row ? decideAsItIs() : operation.decideOnDeleted(check, id, before, parent, args),
    decideAsItIs,
  );
}

function note(verdict: Verdict, { verdicts }: Subject): Verdict {
  verdicts?.push(verdict);
  return verdict;
}

function noteMet(gate: Gate, { verdicts, operation }: Subject): void {
  if (!verdicts) return;
  for (const rule of gate.rules) verdicts.push(staticVerdict(rule, operation.permissions));
}

function verdictOfThrown(error: unknown, rule: Verdict['rule'], operation: Operation): Verdict {
  const isLimit = error instanceof GraphQLError && error.extensions.code === 'LIMIT_EXCEEDED';
  if (isLimit || error instanceof MissingInput) return faultVerdict(error, rule);
  const message = `The input of ${quote(rule?.coordinate ?? 'a guard')} could not be read.`;
  return faultVerdict(operation.reportFault(message, error), rule);
}

function faultVerdict(fault: Error, rule?: Verdict['rule']): Verdict {
  const toResult = (): AccessResult => AccessResult.neutral().setCacheMaxAge(0);
  return { rule, decision: { allowed: false, cached: false, fault, expiresAt: 0, toResult } };
}

const ONE_RUN = [undefined];

const NO_ID: Decision = {
  allowed: false,
  cached: false,
  fault: undefined,
  expiresAt: Infinity,
  toResult: () => AccessResult.neutral(),
};
