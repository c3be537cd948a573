import { explain as explainTarget, type ExplainedRule } from '../graphql/survey/explain.js';
import { listTargets } from '../graphql/survey/listTargets.js';
import type { Reach } from '../graphql/survey/Reach.js';
import { surveyOf } from '../graphql/survey/surveyOf.js';
import { formatPlace } from '../policy/problems.js';
import { ANONYMOUS } from '../policy/Role.js';
import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import type { SoundProject } from './loadProject.js';
import { lines, type Output } from './output.js';
import { UsageError } from './UsageError.js';

const VERDICTS: Record<Reach, string> = {
  yes: 'allowed',
  no: 'denied',
  check: 'depends on a check',
  'some rows': 'allowed for some rows',
};
const OUTCOMES: Record<Reach, string> = {
  yes: 'met',
  no: 'not met',
  check: 'decided at run time',
  'some rows': 'met by some rows',
};
const ROUTES: Record<Exclude<Reach, 'yes'>, string> = {
  no: 'is denied',
  check: 'that is not denied depends on a check',
  'some rows': 'that is not denied depends on a condition or a check',
};

export async function explain(
  project: SoundProject,
  coordinate: string,
  given: readonly string[],
): Promise<Output> {
  const { plan, policy } = project;
  const targets = listTargets(plan);
  const target = targets.get(coordinate);
  if (!target) {
    throw new UsageError(
      `${quote(coordinate)} is no object type, field or input.${didYouMean(coordinate, targets.keys())}`,
    );
  }
  const roles = given.map((id) => id.normalize());
  const unknown = roles.find((id) => !policy.roles.has(id));
  if (unknown !== undefined) {
    throw new UsageError(
      `Unknown role ${quote(unknown)}.${didYouMean(unknown, policy.roles.keys())}`,
    );
  }
  if (roles.includes(ANONYMOUS) && new Set(roles).size > 1) {
    throw new UsageError('An anonymous caller has no other role.');
  }

  const json = explainTarget(target, await surveyOf(project, roles), policy, roles);
  const text = lines([
    `${coordinate} for ${json.roles.join(' + ')}: ${VERDICTS[json.access]}`,
    ...(json.rules.length === 0 ? ['', 'No rule applies to it.'] : []),
    ...json.rules.flatMap((rule) => describe(rule, json.roles)),
    ...(json.route === 'yes'
      ? []
      : ['', `Every field that leads to ${target.typeName} ${ROUTES[json.route]}.`]),
  ]);
  return { json, text };
}

function describe(
  { rule, coordinate, place, via, access, permissions, condition, obstacle }: ExplainedRule,
  roles: readonly string[],
): string[] {
  return [
    '',
    `${rule}: ${OUTCOMES[access]}`,
    `  on ${coordinate}${via === 'itself' ? '' : ` (${via})`}, at ${formatPlace(place) || 'no known place'}`,
    ...(condition === undefined ? [] : [`  condition: ${condition}`]),
    ...(obstacle === undefined
      ? []
      : [`  The condition is not shown, because ${obstacle}`.replace(/\.?$/, '.')]),
    ...permissions.map(({ name, grantedBy }) =>
      grantedBy.length > 0
        ? `  ${quote(name)} is granted by ${grantedBy.join(' and ')}`
        : `  ${quote(name)} is lacking in ${roles.join(' and ')}`,
    ),
  ];
}
