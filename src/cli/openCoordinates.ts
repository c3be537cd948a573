import { listTargets } from '../graphql/survey/listTargets.js';
import { Survey } from '../graphql/survey/Survey.js';
import type { SoundProject } from './loadProject.js';

/** What every role reaches with no check, `anonymous` included, whichever roles are shown. */
export function openCoordinates({ plan, policy }: SoundProject): Set<string> {
  const surveys = [...policy.roles.keys()].map((id) => new Survey(plan, policy, [id]));
  return new Set(
    [...listTargets(plan).values()]
      .filter(({ reach }) => surveys.every((survey) => reach(survey) === 'yes'))
      .map(({ coordinate }) => coordinate),
  );
}
