import { type Conditions, findConditions, type Subject } from './findConditions.js';
import { Unseen } from './runWhere.js';
import { rolesOfAccount, Survey } from './Survey.js';

const PATIENCE_MS = 2000;

/** The survey for an account that is given these roles. Surveys to be compared share a `now`. */
export async function surveyOf(
  subject: Subject,
  given: readonly string[],
  now: number = Date.now(),
): Promise<Survey> {
  const roles = rolesOfAccount(given);
  const conditions = await findConditions(subject, { roles, now, wait: waitBriefly });
  return new Survey(subject.plan, subject.policy, given, conditions);
}

/** For a caller that cannot wait: an async `where` counts as a check. */
export function surveyAtOnce(subject: Subject, given: readonly string[]): Survey {
  const trial = { roles: rolesOfAccount(given), now: Date.now(), wait: refuseToWait };
  const conditions = findConditions(subject, trial) as Conditions;
  return new Survey(subject.plan, subject.policy, given, conditions);
}

function waitBriefly(returned: PromiseLike<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Unseen('it takes too long')), PATIENCE_MS);
    void Promise.resolve(returned)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

function refuseToWait(returned: PromiseLike<unknown>): never {
  Promise.resolve(returned).catch(() => undefined);
  throw new Unseen('it is async');
}
