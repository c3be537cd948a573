import { isListType, isNonNullType } from 'graphql';
import { noticeIdFields } from '../audit/noticeIdFields.js';
import { tryConditions } from '../audit/tryConditions.js';
import type { FolderRead } from '../config/loadConfig.js';
import type { FieldPlan, SchemaPlan } from '../graphql/plan/Plan.js';
import { placeOf } from '../graphql/plan/readDirectives.js';
import { isNonNullThroughout } from '../graphql/plan/schemaParts.js';
import { ADMINISTER_PERMISSIONS } from '../policy/Permission.js';
import { formatPlace, type Notice, type Problem, summarize } from '../policy/problems.js';
import { ANONYMOUS, AUTHENTICATED, type Role } from '../policy/Role.js';
import { hasChecks, isEmpty } from '../rules/RuleTree.js';
import { quote } from '../support/values.js';
import type { Project } from './loadProject.js';
import { count, lines, type Output } from './output.js';

export interface CheckFlags {
  readonly strict?: boolean;
  readonly failOnNotices?: boolean;
  readonly all?: boolean;
}

/** All that start-up would refuse, and what it would accept but is likely a mistake. */
export async function check(project: Project, flags: CheckFlags): Promise<Output> {
  warnOfRestrictedGrants(project);
  if (project.plan) {
    const model = { ...project, plan: project.plan };
    noticeIdFields(model, project.problems);
    warnOfUnusedPermissions(project, project.plan, await tryConditions(model, project.problems));
    for (const field of project.plan.fields.values())
      warnOfNulledParent(project, project.plan, field);
  }
  const { list, notices } = project.problems;
  const { folders } = project.config;
  const report = reportProblems(list, notices, project.unchecked, flags);
  return {
    ...report,
    json: { ...report.json, read: folders },
    text: lines(describeFilesRead(folders, Boolean(flags.all))) + report.text,
  };
}

export function reportProblems(
  found: readonly Problem[],
  notices: readonly Notice[] = [],
  unchecked: readonly string[] = [],
  { strict = false, failOnNotices = false, all = false }: CheckFlags = {},
): Output {
  const [warnings = [], errors = []] = ['warning', 'error'].map((severity) =>
    found.filter((problem) => problem.severity === severity),
  );
  // Errors come last, where a terminal shows them.
  const problems = [...warnings, ...errors];
  const failed =
    errors.length > 0 || (strict && warnings.length > 0) || (failOnNotices && notices.length > 0);
  const counts = [count(errors.length, 'error'), count(warnings.length, 'warning')];
  if (notices.length > 0) counts.push(count(notices.length, 'notice'));
  const list = (kind: string, findings: readonly (Problem | Notice)[]): string[] =>
    all
      ? findings.map((each) => describe(kind, each))
      : summarize(
          findings,
          (each) => describe(kind, each),
          (code, more) =>
            `... and ${more} more ${kind}s [${code}]. List them with --all, or leave them out with --ignore ${code}.`,
        );
  return {
    json: { ok: !failed, problems, notices, unchecked },
    text: lines([
      ...list('notice', notices),
      ...list('warning', warnings),
      ...list('error', errors),
      ...unchecked.map((what) => `Not checked: ${what}`),
      `${counts.join(', ')}.`,
    ]),
    failed,
  };
}

function describe(kind: string, found: Problem | Notice): string {
  const code = found.code ? ` [${found.code}]` : '';
  return `${formatPlace(found)} ${kind}: ${found.message}${code}`.trimStart();
}

/** Whether every visitor has it, or everyone who signs in, with no membership. */
function isForEveryone({ id, status, scope, globalRole }: Role): boolean {
  const siteRole = scope === 'outsider' ? globalRole : id;
  return status && (siteRole === ANONYMOUS || siteRole === AUTHENTICATED);
}

function warnOfRestrictedGrants({ config, policy, problems }: Project): void {
  for (const role of policy.rolesInOrder().filter(isForEveryone)) {
    const placed = config.placedRoles.get(role.id);
    const subject = `Role ${quote(role.id)}`;
    const where =
      role.groupType === undefined ? '' : ` to outsiders of each ${quote(role.groupType)}`;
    if (role.isAdmin)
      problems.warn(
        'everyone-is-admin',
        placed?.place ?? {},
        `${subject} ${where ? 'grants' : 'holds'} every permission${where}.`,
      );
    const places = new Map(placed?.grants.toReversed().map(({ name, place }) => [name, place]));
    for (const name of role.permissions.filter(
      (each) => policy.permissions.get(each)?.restricted,
    )) {
      const place = places.get(name) ?? {};
      problems.warn(
        'restricted-grant',
        place,
        `${subject} grants the restricted permission ${quote(name)}${where}.`,
      );
    }
  }
}

function warnOfUnusedPermissions(
  { config, problems }: Project,
  { rules }: SchemaPlan,
  inConditions: ReadonlySet<string>,
): void {
  const used = new Set(
    rules.flatMap((rule) => (rule.kind === 'permission' ? [...rule.all, ...rule.any] : [])),
  );
  const hasChecks = rules.some((rule) => rule.kind === 'check');
  for (const name of config.permissions.keys()) {
    if (used.has(name) || inConditions.has(name) || name === ADMINISTER_PERMISSIONS) continue;
    const message = `Permission ${quote(name)} is unused: no rule names it${hasChecks ? ', though a check may' : ''}.`;
    problems.warn('unused-permission', config.permissionPlaces.get(name) ?? {}, message);
  }
}

function warnOfNulledParent({ problems }: Project, schema: SchemaPlan, plan: FieldPlan): void {
  const { coordinate, field, gate, inputs, results, root, parentType } = plan;
  if (!isNonNullType(field.type) || plan.omitDenied || root === 'subscription') return;
  const isRefusable =
    !isEmpty(gate) ||
    inputs.length > 0 ||
    (root && results?.isComplete && results.gates.some(({ parts }) => !parts.every(hasChecks)));
  if (!isRefusable && !(results && isNonNullThroughout(field.type))) return;
  const isTop = root && !schema.namespaces.has(parentType.name);
  const parent = isTop ? 'the whole response' : `the ${parentType.name} that has it`;
  const mend = isListType(field.type.ofType)
    ? 'Make it nullable, or add @omitDenied.'
    : 'Make it nullable.';
  problems.warn(
    'non-null-guarded',
    placeOf(field.astNode),
    `${coordinate} is non-null, so a denial nulls ${parent}. ${mend}`,
  );
}

/** What each config folder gave. Files of rules are always named: a missing one opens the API. */
function describeFilesRead(folders: readonly FolderRead[], all: boolean): string[] {
  return folders.flatMap(({ folder, files }) => {
    if (files.length === 0) {
      return `Read nothing from ${folder}: no *.permissions.yml, user.role.*.yml or *.access.yml in it was used.`;
    }
    const of = (kind: string): string[] =>
      files.filter((each) => each.kind === kind).map(({ file }) => file);
    const rules = of('rules');
    const ifAny = (kind: string): string[] =>
      of(kind).length > 0 ? [count(of(kind).length, kind)] : [];
    const counts = [
      count(of('permissions').length, 'permissions file'),
      count(of('role').length, 'role file'),
      ...['group role', 'group type', 'translation'].flatMap(ifAny),
      count(rules.length, 'rules file'),
    ];
    const named = all ? files.map(({ file }) => file) : rules;
    return [`Read from ${folder}: ${counts.join(', ')}.`, ...named.map((file) => `  ${file}`)];
  });
}
