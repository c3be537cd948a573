import type { Subject } from './findConditions.js';
import { isListed, listTargets } from './listTargets.js';
import type { Reach } from './Reach.js';
import { surveyAtOnce } from './surveyOf.js';

/** By coordinate, then by role. */
export type AccessMatrix = Record<string, Record<string, Reach>>;

/** What an account with each single role can reach. It waits for no async `where`. */
export function matrixOf(subject: Subject): AccessMatrix {
  const surveys = subject.policy
    .rolesInOrder()
    .map(({ id }) => [id, surveyAtOnce(subject, [id])] as const);
  return Object.fromEntries(
    [...listTargets(subject.plan).values()]
      .filter(isListed)
      .map(({ coordinate, reach }) => [
        coordinate,
        Object.fromEntries(surveys.map(([id, survey]) => [id, reach(survey)])),
      ]),
  );
}
