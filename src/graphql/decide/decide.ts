import type { PermissionSet } from '../../policy/PermissionSet.js';
import { isPromise } from '../../support/maybePromise.js';
import { type Gate, isAny, type PlannedAny, type Step } from '../plan/Gate.js';
import type { FieldPlan } from '../plan/Plan.js';
import type { Verdict } from '../plan/Verdict.js';
import { gatesOfGiven } from './inputs.js';
import { runCheck } from './runCheck.js';
import type { Subject } from './Subject.js';
import { faultVerdict, isFinal, note, type Outcome, verdictOfThrown } from './verdicts.js';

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
  return refusedInput ?? runSteps(plan.gate.steps, 0, subject);
}

/** Decides the gate of an object, of an enum value, or of one alternative. */
export function decideGate(gate: Gate, subject: Subject): Outcome {
  const { fault, permissions } = subject.decider.caller;
  if (fault) return note(faultVerdict(fault), subject);
  const refusal = gate.refusal(permissions);
  if (refusal) return note(refusal, subject);
  noteMet(gate, subject);
  return runSteps(gate.steps, 0, subject);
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

function runSteps(steps: readonly Step[], from: number, subject: Subject): Outcome {
  for (let index = from; index < steps.length; index++) {
    const step = steps[index] as Step;
    const outcome = isAny(step)
      ? tryAlternative(step, 0, undefined, subject)
      : runCheck(step, subject);
    if (!outcome) continue;
    if (index === steps.length - 1 || !isPromise(outcome)) return outcome;
    return outcome.then(resumeSteps.bind(undefined, steps, index + 1, subject));
  }
  return undefined;
}

function resumeSteps(
  steps: readonly Step[],
  from: number,
  subject: Subject,
  refusal: Verdict | undefined,
): Outcome {
  return refusal ?? runSteps(steps, from, subject);
}

/** `withError` is the first neutral verdict so far that has an error of the application's own. */
function tryAlternative(
  step: PlannedAny,
  index: number,
  withError: Verdict | undefined,
  subject: Subject,
): Outcome {
  const outcome = decideGate(step.alternatives[index] as Gate, subject);
  if (!isPromise(outcome)) return afterAlternative(step, index, withError, subject, outcome);
  return outcome.then(afterAlternative.bind(undefined, step, index, withError, subject));
}

function afterAlternative(
  step: PlannedAny,
  index: number,
  earlier: Verdict | undefined,
  subject: Subject,
  refusal: Verdict | undefined,
): Outcome {
  if (!refusal || isFinal(refusal)) return refusal;
  const withError = earlier ?? (refusal.decision.error && refusal);
  if (index + 1 < step.alternatives.length)
    return tryAlternative(step, index + 1, withError, subject);
  return note({ ...(withError ?? refusal), isPerRow: true }, subject);
}

function noteMet(gate: Gate, subject: Subject): void {
  if (gate.rules.length === 0) return;
  for (const met of gate.verdicts(subject.decider.caller.permissions)) note(met, subject);
}
