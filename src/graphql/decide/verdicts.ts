import { GraphQLError } from 'graphql';
import { fixedDecision } from '../../cache/Decision.js';
import type { Engine } from '../../engine/Engine.js';
import { MissingInput, UnreadableProperty } from '../../engine/faults.js';
import { AccessResult } from '../../result/AccessResult.js';
import type { MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import type { Verdict } from '../plan/Verdict.js';
import type { Subject } from './Subject.js';

/** The verdict that denies, or nothing if all allow. Never a rejection: faults are verdicts. */
export type Outcome = MaybePromise<Verdict | undefined>;

/** Puts a verdict on the subject's record, as the deciding one so far. */
export function note(verdict: Verdict, subject: Subject): Verdict {
  subject.verdicts?.push(verdict);
  return (subject.deciding = verdict);
}

/** Whether a denial stands whatever a later alternative would say. */
export function isFinal({ decision }: Verdict): boolean {
  return (
    decision.state === 'forbidden' || decision.fault !== undefined || decision.isUnreadable === true
  );
}

/** Denies, and logs why: the application has to mend what its resolver returns. */
export function unreadableVerdict(reason: string, rule: Verdict['rule'], engine: Engine): Verdict {
  engine.warnOnce(reason);
  return { rule, decision: { ...fixedDecision(AccessResult.neutral(reason)), isUnreadable: true } };
}

export function verdictOfThrown(
  error: unknown,
  rule: Verdict['rule'],
  { decider }: Subject,
): Verdict {
  if (error instanceof UnreadableProperty) {
    return unreadableVerdict(error.message, rule, decider.caller.engine);
  }
  const isLimit = error instanceof GraphQLError && error.extensions.code === 'LIMIT_EXCEEDED';
  if (isLimit || error instanceof MissingInput) return faultVerdict(error, rule);
  const message = `The input of ${quote(rule?.coordinate ?? 'a guard')} could not be read.`;
  return faultVerdict(decider.reportFault(message, error), rule);
}

export function faultVerdict(fault: Error, rule?: Verdict['rule']): Verdict {
  return { rule, decision: fixedDecision(AccessResult.neutral().setCacheMaxAge(0), fault) };
}
