import { holderOf, roleColumns } from './Holder.js';
import { isListed, listTargets } from './listTargets.js';
import type { Reach } from './Reach.js';
import type { Subject } from './Standing.js';
import { surveyAtOnce } from './surveyOf.js';

/** By coordinate, then by role. */
export type AccessMatrix = Record<string, Record<string, Reach>>;

/** What an account with each single role can reach. It waits for no async `where`. */
export function matrixOf(subject: Subject): AccessMatrix {
  const { policy } = subject;
  const surveys = roleColumns(policy).map(
    (id) => [id, surveyAtOnce(subject, holderOf(policy, [id]))] as const,
  );
  return Object.fromEntries(
    [...listTargets(subject.plan).values()]
      .filter(isListed)
      .map(({ coordinate, reach }) => [
        coordinate,
        Object.fromEntries(surveys.map(([id, survey]) => [id, reach(survey)])),
      ]),
  );
}
