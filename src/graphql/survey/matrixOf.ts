import type { Policy } from '../../policy/Policy.js';
import type { SchemaPlan } from '../plan/Plan.js';
import { isListed, listTargets } from './listTargets.js';
import { type Reach, Survey } from './Survey.js';

/** By coordinate, then by role. */
export type AccessMatrix = Record<string, Record<string, Reach>>;

/** What an account with each single role can reach. */
export function matrixOf(plan: SchemaPlan, policy: Policy): AccessMatrix {
  const surveys = policy
    .rolesInOrder()
    .map(({ id }) => [id, new Survey(plan, policy, [id])] as const);
  return Object.fromEntries(
    [...listTargets(plan).values()]
      .filter(isListed)
      .map(({ coordinate, reach }) => [
        coordinate,
        Object.fromEntries(surveys.map(([id, survey]) => [id, reach(survey)])),
      ]),
  );
}
