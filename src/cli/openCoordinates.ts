import { holderOf } from '../graphql/survey/Holder.js';
import { listTargets } from '../graphql/survey/listTargets.js';
import { surveyOf } from '../graphql/survey/surveyOf.js';
import type { SoundProject } from './loadProject.js';

/** What every role reaches with no check, `anonymous` included, whichever roles are shown. */
export async function openCoordinates(project: SoundProject): Promise<Set<string>> {
  const { plan, policy } = project;
  const surveys = await Promise.all(
    [...policy.roles.keys()].map((id) => surveyOf(project, holderOf(policy, [id]))),
  );
  return new Set(
    [...listTargets(plan).values()]
      .filter(({ reach }) => surveys.every((survey) => reach(survey) === 'yes'))
      .map(({ coordinate }) => coordinate),
  );
}
