import {
  explain as explainItem,
  type ExplainedPermission,
  type ExplainedRule,
  explainRoutes,
  type Routes,
  type RouteStep,
} from '../audit/explain.js';
import { listItems } from '../audit/listItems.js';
import { accountRoles, areCompatible } from '../audit/StandIn.js';
import { type Reach, surveyOf } from '../audit/Survey.js';
import { formatPlace } from '../policy/problems.js';
import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import type { SoundProject } from './loadProject.js';
import { readRoleIds } from './narrow.js';
import { lines, type Output, UsageError } from './output.js';

const HEADLINES: Record<Reach, string> = {
  yes: 'allowed',
  no: 'denied',
  check: 'depends on a check',
  'some rows': 'allowed for some rows',
};
const OF_RULES: Record<Reach, string> = {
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
  const items = listItems(plan);
  const item = items.get(coordinate);
  if (!item) {
    throw new UsageError(
      `${quote(coordinate)} is no object type, field or input.${didYouMean(coordinate, items.keys())}`,
    );
  }
  const roles = readRoleIds(given, new Set(policy.roles.keys()));
  if (!areCompatible(policy, roles)) {
    throw new UsageError('An anonymous caller has no other role.');
  }

  const survey = await surveyOf(project, accountRoles(policy, roles));
  const json = { ...explainItem(item, survey), ...explainRoutes(item, survey) };
  const text = lines([
    `${coordinate} for ${json.roles.join(' + ')}: ${HEADLINES[json.access]}`,
    ...(json.rules.length === 0 ? ['', 'No rule applies to it.'] : []),
    ...json.rules.flatMap((rule) => describe(rule, json.roles)),
    ...describeRoutes(json, item.typeName),
    ...(json.route === 'yes'
      ? []
      : ['', `Every field that leads to ${item.typeName} ${ROUTES[json.route]}.`]),
  ]);
  return { json, text };
}

function describeRoutes({ path, shortestPath }: Routes, typeName: string): string[] {
  if (path.length === 0) return ['', `No field leads to ${typeName}.`];
  // A root field is its own route.
  if (path.length === 1) return [];
  const print = (steps: readonly RouteStep[]): string =>
    steps
      .map(({ coordinate, access }) =>
        access === 'yes' ? coordinate : `${coordinate} (${HEADLINES[access]})`,
      )
      .join(' > ');
  const shorter =
    shortestPath.length < path.length ? [`Shortest route: ${print(shortestPath)}`] : [];
  return ['', `Route: ${print(path)}`, ...shorter];
}

function describe(explained: ExplainedRule, roles: readonly string[]): string[] {
  const { rule, coordinate, place, via, access, permissions, condition, obstacle } = explained;
  const head = `${rule}: ${OF_RULES[access]}`;
  const details = [
    ...(explained.when === undefined ? [] : [`needed if ${explained.when}`]),
    ...(condition === undefined ? [] : [`condition: ${condition}`]),
    ...(obstacle === undefined
      ? []
      : [`The condition is not shown, because ${obstacle}`.replace(/\.?$/, '.')]),
    ...permissions.map((each) => describePermission(each, roles)),
  ];
  if (explained.alternative !== undefined)
    return [`  ${explained.alternative}. ${head}`, ...details.map((line) => `     ${line}`)];
  return [
    '',
    head,
    `  on ${coordinate}${via === 'itself' ? '' : ` (${via})`}, at ${formatPlace(place) || 'no known place'}`,
    ...details.map((line) => `  ${line}`),
  ];
}

function describePermission(
  { name, grantedBy, groupRoles = [] }: ExplainedPermission,
  roles: readonly string[],
): string {
  if (grantedBy.length > 0) return `${quote(name)} is granted by ${grantedBy.join(' and ')}`;
  const hint =
    groupRoles.length > 0 ? ` (in a group, it comes with ${groupRoles.join(' or ')})` : '';
  return `${quote(name)} is lacking in ${roles.join(' and ')}${hint}`;
}
