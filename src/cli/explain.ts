import { explain as explainTarget, type ExplainedRule } from '../graphql/survey/explain.js';
import { listTargets } from '../graphql/survey/listTargets.js';
import { type Reach, Survey } from '../graphql/survey/Survey.js';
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
};
const OUTCOMES: Record<Reach, string> = { yes: 'met', no: 'not met', check: 'decided at run time' };

export function explain(
  { plan, policy }: SoundProject,
  coordinate: string,
  given: readonly string[],
): Output {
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

  const json = explainTarget(target, new Survey(plan, policy, roles), policy, roles);
  const route = `Every field that leads to ${target.typeName} ${json.route === 'no' ? 'is denied' : 'that is not denied depends on a check'}.`;
  const text = lines([
    `${coordinate} for ${json.roles.join(' + ')}: ${VERDICTS[json.access]}`,
    ...(json.rules.length === 0 ? ['', 'No rule applies to it.'] : []),
    ...json.rules.flatMap((rule) => describe(rule, json.roles)),
    ...(json.route === 'yes' ? [] : ['', route]),
  ]);
  return { json, text };
}

function describe(
  { rule, coordinate, place, via, access, permissions }: ExplainedRule,
  roles: readonly string[],
): string[] {
  return [
    '',
    `${rule}: ${OUTCOMES[access]}`,
    `  on ${coordinate}${via === 'itself' ? '' : ` (${via})`}, at ${formatPlace(place) || 'no known place'}`,
    ...permissions.map(({ name, grantedBy }) =>
      grantedBy.length > 0
        ? `  ${quote(name)} is granted by ${grantedBy.join(' and ')}`
        : `  ${quote(name)} is lacking in ${roles.join(' and ')}`,
    ),
  ];
}
