import { type Decision, fixedDecision } from '../../cache/Decision.js';
import type { Engine } from '../../engine/Engine.js';
import type { FoundIds } from '../../engine/runs/bindFinder.js';
import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import { AccessResult } from '../../result/AccessResult.js';
import { all, andThen, isPromise, type MaybePromise } from '../../support/maybePromise.js';
import { isMetSiteWide, type PlannedCheck } from '../plan/Gate.js';
import type { Verdict } from '../plan/Verdict.js';
import { foundIds, idsOf } from './ids.js';
import type { Subject } from './Subject.js';
import { isFinal, note, type Outcome, verdictOfThrown } from './verdicts.js';

const NEUTRAL = fixedDecision(AccessResult.neutral());
const DOES_NOT_APPLY = fixedDecision(AccessResult.allowed());
const SITE_WIDE = fixedDecision(AccessResult.allowed().cachePerPermissions());
const NO_ROW = [undefined];

export function checkOf(planned: PlannedCheck, engine: Engine): BoundCheck {
  return (planned.bound ??= engine.bind(planned.rule));
}

/** Finds the rows that a rule is about, and asks its check about each. */
export function runCheck(planned: PlannedCheck, subject: Subject): Outcome {
  const { rule } = planned;
  const { engine, permissions } = subject.decider.caller;
  const isSiteWide = isMetSiteWide(planned, permissions);
  // An optional alternative allows only if it applies, and so has to look for its id.
  if (isSiteWide && !(rule.optional && planned.isAlternative))
    return weigh(planned, subject, SITE_WIDE);
  const { entity } = checkOf(planned, engine);
  if (!entity) return runForIds(planned, subject, NO_ROW);
  if (rule.idFrom !== undefined)
    return runForFound(planned, subject, engine.finderOf(entity.name, rule.idFrom));

  let ids: FoundIds;
  try {
    ids = idsOf(planned, entity, subject);
  } catch (error) {
    return note(verdictOfThrown(error, rule, subject), subject);
  }
  if (ids.length === 0)
    return weigh(planned, subject, planned.isAlternative ? NEUTRAL : DOES_NOT_APPLY);
  return isSiteWide ? weigh(planned, subject, SITE_WIDE) : runForIds(planned, subject, ids);
}

function runForFound(planned: PlannedCheck, subject: Subject, finder: BoundCheck): Outcome {
  const { decider, args, limits, question } = subject;
  if (question?.idFrom === planned.rule.idFrom)
    return runForIds(planned, subject, [question?.ownId]);
  return andThen(decider.decide(finder, undefined, undefined, args), (found) => {
    const fault = weigh(planned, subject, found);
    try {
      return fault ?? runForIds(planned, subject, foundIds(found, limits.ids));
    } catch (error) {
      return note(verdictOfThrown(error, planned.rule, subject), subject);
    }
  });
}

// V8 allocates room for what a closure captures on each call of the function around it, even if that
// call makes no closure. So what runs for every row binds its continuations, or leaves them to others.
function runForIds(planned: PlannedCheck, subject: Subject, ids: FoundIds): Outcome {
  if (ids.length !== 1) return runForEach(planned, subject, ids);
  const decision = decideOne(planned, subject, ids[0]);
  if (!isPromise(decision)) return weigh(planned, subject, decision);
  return decision.then(weigh.bind(undefined, planned, subject));
}

/** One id's neutral must not hide another's forbidden from the alternatives that follow. */
function runForEach(planned: PlannedCheck, subject: Subject, ids: FoundIds): Outcome {
  if (!planned.isAlternative && ids.includes(undefined)) return weigh(planned, subject, NEUTRAL);
  return andThen(all(ids.map((id) => decideOne(planned, subject, id))), (decisions) => {
    const refusals = decisions.flatMap((decision) => weigh(planned, subject, decision) ?? []);
    const refusal = refusals.find(isFinal) ?? refusals[0];
    return refusal && note(refusal, subject);
  });
}

function decideOne(
  planned: PlannedCheck,
  { decider, parent, args, rowsBefore }: Subject,
  id: string | undefined,
): MaybePromise<Decision> {
  const check = checkOf(planned, decider.caller.engine);
  if (check.entity && id === undefined) return NEUTRAL;
  if (rowsBefore) return rowsBefore.decide(decider, check, id, parent, args);
  return decider.decide(check, id, parent, args);
}

function weigh({ rule }: PlannedCheck, subject: Subject, decision: Decision): Verdict | undefined {
  const verdict = note({ rule, decision }, subject);
  return decision.allowed ? undefined : verdict;
}
