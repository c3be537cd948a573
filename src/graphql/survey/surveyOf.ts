import { type Conditions, findConditions } from './findConditions.js';
import type { Holder } from './Holder.js';
import { Unseen } from './runWhere.js';
import { Standing, type Subject } from './Standing.js';
import { Survey } from './Survey.js';

const PATIENCE_MS = 2000;

/** Surveys to be compared share a `now`. */
export async function surveyOf(
  subject: Subject,
  holder: Holder,
  now: number = Date.now(),
): Promise<Survey> {
  const standing = new Standing(subject, holder);
  const conditions = await findConditions(subject, standing, { now, wait: waitBriefly });
  return new Survey(subject.plan, standing, conditions);
}

/** For a caller that cannot wait: an async `where` counts as a check. */
export function surveyAtOnce(subject: Subject, holder: Holder): Survey {
  const standing = new Standing(subject, holder);
  const conditions = findConditions(subject, standing, { now: Date.now(), wait: refuseToWait });
  return new Survey(subject.plan, standing, conditions as Conditions);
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
