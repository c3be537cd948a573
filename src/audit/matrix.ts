import type { Policy } from '../policy/Policy.js';
import { all, andThen, type MaybePromise } from '../support/maybePromise.js';
import { isListed, listItems } from './listItems.js';
import { type AccessModel, accountRoles } from './StandIn.js';
import { type Reach, surveyOf } from './Survey.js';

/** By coordinate, then by role. */
export type AccessMatrix = Record<string, Record<string, Reach>>;

/** The ids of the site roles, and then those of each group type's. */
export function roleColumns(policy: Policy): string[] {
  const roles = policy.rolesInOrder();
  const types = [...new Set(roles.map(({ groupType = '' }) => groupType))].sort();
  return types.flatMap((type) =>
    roles.filter(({ groupType = '' }) => groupType === type).map(({ id }) => id),
  );
}

/** What an account with each single role can reach. It is never async if it cannot wait. */
export function matrixOf(
  model: AccessModel,
  { roles = roleColumns(model.policy), canWait = true } = {},
): MaybePromise<AccessMatrix> {
  const timing = { now: Date.now(), canWait };
  const items = [...listItems(model.plan).values()].filter(isListed);
  const surveys = roles.map((id) => surveyOf(model, accountRoles(model.policy, [id]), timing));
  return andThen(all(surveys), (columns) =>
    Object.fromEntries(
      items.map((item) => [
        item.coordinate,
        Object.fromEntries(columns.map((survey, at) => [roles[at], survey.ofItem(item)])),
      ]),
    ),
  );
}

/** What every role reaches with no check, `anonymous` included, whichever roles are shown. */
export async function openCoordinates(model: AccessModel): Promise<Set<string>> {
  const rows = Object.entries(await matrixOf(model));
  const open = rows.filter(([, cells]) => Object.values(cells).every((cell) => cell === 'yes'));
  return new Set(open.map(([coordinate]) => coordinate));
}
