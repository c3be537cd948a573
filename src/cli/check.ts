import { getNullableType, type GraphQLType, isListType, isNonNullType } from 'graphql';
import type { FieldPlan, SchemaPlan } from '../graphql/plan/Plan.js';
import { placeOf } from '../graphql/plan/readDirectives.js';
import { ADMINISTER_PERMISSIONS } from '../policy/Permission.js';
import { formatPlace, type Problem } from '../policy/problems.js';
import { ANONYMOUS, AUTHENTICATED } from '../policy/Role.js';
import { quote } from '../support/values.js';
import type { Project } from './loadProject.js';
import { count, lines, type Output } from './output.js';

/** All that start-up would refuse, and what it would accept but is likely a mistake. */
export function check(project: Project, strict: boolean): Output {
  warnOfRestrictedGrants(project);
  if (project.plan) {
    warnOfUnusedPermissions(project, project.plan);
    for (const field of project.plan.fields.values()) warnOfNulledParent(project, field);
  }
  return reportProblems(project.problems.list, project.unchecked, strict);
}

export function reportProblems(
  found: readonly Problem[],
  unchecked: readonly string[] = [],
  strict = false,
): Output {
  const [warnings = [], errors = []] = ['warning', 'error'].map((severity) =>
    found.filter((problem) => problem.severity === severity),
  );
  // Errors come last, where a terminal shows them.
  const problems = [...warnings, ...errors];
  const failed = errors.length > 0 || (strict && warnings.length > 0);
  return {
    json: { ok: !failed, problems, unchecked },
    text: lines([
      ...problems.map((each) =>
        `${formatPlace(each)} ${each.severity}: ${each.message}`.trimStart(),
      ),
      ...unchecked.map((what) => `Not checked: ${what}`),
      `${count(errors.length, 'error')}, ${count(warnings.length, 'warning')}.`,
    ]),
    failed,
  };
}

function warnOfRestrictedGrants({ config, policy, problems }: Project): void {
  for (const id of [ANONYMOUS, AUTHENTICATED]) {
    const [role, placed] = [policy.roles.get(id), config.placedRoles.get(id)];
    if (!role?.status) continue;
    if (role.isAdmin) problems.warn(placed?.place ?? {}, `Role "${id}" holds every permission.`);
    for (const name of role.permissions.filter(
      (each) => policy.permissions.get(each)?.restricted,
    )) {
      const place = placed?.grants.find((grant) => grant.name === name)?.place ?? {};
      problems.warn(place, `Role "${id}" grants the restricted permission ${quote(name)}.`);
    }
  }
}

function warnOfUnusedPermissions({ config, problems }: Project, { rules }: SchemaPlan): void {
  const used = new Set(
    rules.flatMap((rule) => (rule.kind === 'permission' ? [...rule.all, ...rule.any] : [])),
  );
  const hasChecks = rules.some((rule) => rule.kind === 'check');
  for (const name of config.permissions.keys()) {
    if (used.has(name) || name === ADMINISTER_PERMISSIONS) continue;
    const message = `Permission ${quote(name)} is unused: no rule names it${hasChecks ? ', though a check may' : ''}.`;
    problems.warn(config.permissionPlaces.get(name) ?? {}, message);
  }
}

function warnOfNulledParent({ problems }: Project, plan: FieldPlan): void {
  const { coordinate, field, gate, inputs, results, root, parentType } = plan;
  if (!isNonNullType(field.type) || plan.omitDenied || root === 'subscription') return;
  const isRefusable =
    !gate.isEmpty || inputs.length > 0 || (root && results?.isComplete && results.hasStaticRules);
  if (!isRefusable && !(results && isNonNullThroughout(field.type))) return;
  const parent = root ? 'the whole response' : `the ${parentType.name} that has it`;
  const mend = isListType(field.type.ofType)
    ? 'Make it nullable, or add @omitDenied.'
    : 'Make it nullable.';
  problems.warn(
    placeOf(field.astNode),
    `${coordinate} is non-null, so a denial nulls ${parent}. ${mend}`,
  );
}

function isNonNullThroughout(type: GraphQLType): boolean {
  const inner = getNullableType(type);
  return isNonNullType(type) && (!isListType(inner) || isNonNullThroughout(inner.ofType));
}
