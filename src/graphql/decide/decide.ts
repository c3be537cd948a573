import { GraphQLError } from 'graphql';
import { type Decision, fixedDecision } from '../../cache/Decision.js';
import type { Engine } from '../../engine/Engine.js';
import { MissingInput, UnreadableProperty } from '../../engine/faults.js';
import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { AccessResult } from '../../result/AccessResult.js';
import { all, andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import { type Gate, isMetSiteWide, type PlannedCheck, type Verdict } from '../plan/Gate.js';
import type { FieldPlan } from '../plan/Plan.js';
import { idsOf } from './ids.js';
import { gatesOfGiven } from './inputs.js';
import type { Subject } from './Subject.js';

/** The verdict that denies, or nothing if all allow. Never a rejection: faults are verdicts. */
export type Outcome = MaybePromise<Verdict | undefined>;

/** What permissions alone say of a field, before its arguments are known. */
export function refusalOf(plan: FieldPlan, held: PermissionSet): Verdict | undefined {
  return plan.gate.refusal(held) ?? (plan.root && plan.results?.refusal(held));
}

export function decideField(plan: FieldPlan, subject: Subject): Outcome {
  const { fault, permissions } = subject.decider.caller;
  if (fault) return note(faultVerdict(fault), subject);
  const refusal = refusalOf(plan, permissions);
  if (refusal) return note(refusal, subject);
  noteMet(plan.gate, subject);
  const refusedInput = plan.inputs.length > 0 ? decideInputs(plan, subject) : undefined;
  return refusedInput ?? runChecks(plan.gate.checks, 0, subject);
}

export function decideObject(gate: Gate, subject: Subject): Outcome {
  const { fault, permissions } = subject.decider.caller;
  if (fault) return note(faultVerdict(fault), subject);
  const refusal = gate.refusal(permissions);
  if (refusal) return note(refusal, subject);
  noteMet(gate, subject);
  return runChecks(gate.checks, 0, subject);
}

export function checkOf(planned: PlannedCheck, engine: Engine): BoundCheck {
  return (planned.bound ??= engine.bind(planned.rule));
}

/** Denies, and logs why: the application has to mend what its resolver returns. */
export function unreadableVerdict(reason: string, rule: Verdict['rule'], engine: Engine): Verdict {
  engine.warnOnce(reason);
  return { rule, decision: fixedDecision(AccessResult.neutral(reason)) };
}

function decideInputs({ inputs }: FieldPlan, subject: Subject): Verdict | undefined {
  try {
    for (const gate of gatesOfGiven(inputs, subject.args, subject.limits.inputDepth)) {
      const refusal = gate.refusal(subject.decider.caller.permissions);
      if (refusal) return note(refusal, subject);
      noteMet(gate, subject);
    }
    return undefined;
  } catch (error) {
    return note(verdictOfThrown(error, undefined, subject), subject);
  }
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
  const { engine, permissions } = subject.decider.caller;
  if (isMetSiteWide(planned, permissions)) return weigh(planned, subject, SITE_WIDE);
  const check = checkOf(planned, engine);
  let ids: (string | undefined)[] = ONE_RUN;
  if (check.entity) {
    try {
      ids = idsOf(planned, check.entity, subject);
    } catch (error) {
      return note(verdictOfThrown(error, rule, subject), subject);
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
  const verdict = note({ rule, decision }, subject);
  return decision.allowed ? undefined : verdict;
}

function decideOne(
  check: BoundCheck,
  id: string | undefined,
  { decider, parent, args, rowsBefore }: Subject,
): MaybePromise<Decision> {
  if (rowsBefore) return rowsBefore.decide(decider, check, id, parent, args);
  return decider.decide(check, id, parent, args);
}

function note(verdict: Verdict, subject: Subject): Verdict {
  subject.verdicts?.push(verdict);
  return (subject.deciding = verdict);
}

function noteMet(gate: Gate, subject: Subject): void {
  if (gate.rules.length === 0) return;
  for (const met of gate.verdicts(subject.decider.caller.permissions)) note(met, subject);
}

function verdictOfThrown(error: unknown, rule: Verdict['rule'], { decider }: Subject): Verdict {
  if (error instanceof UnreadableProperty) {
    return unreadableVerdict(error.message, rule, decider.caller.engine);
  }
  const isLimit = error instanceof GraphQLError && error.extensions.code === 'LIMIT_EXCEEDED';
  if (isLimit || error instanceof MissingInput) return faultVerdict(error, rule);
  const message = `The input of ${quote(rule?.coordinate ?? 'a guard')} could not be read.`;
  return faultVerdict(decider.reportFault(message, error), rule);
}

function faultVerdict(fault: Error, rule?: Verdict['rule']): Verdict {
  return { rule, decision: fixedDecision(AccessResult.neutral().setCacheMaxAge(0), fault) };
}

const ONE_RUN = [undefined];

const NO_ID = fixedDecision(AccessResult.neutral());
const SITE_WIDE = fixedDecision(AccessResult.allowed().cachePerPermissions());
