import { getNamedType, type GraphQLType } from 'graphql';
import { gatesWithin } from '../graphql/plan/Plan.js';
import { areCompatible, type Holder, holderOf, roleColumns } from '../graphql/survey/Holder.js';
import { listTargets, type Target } from '../graphql/survey/listTargets.js';
import { rank, type Reach } from '../graphql/survey/Reach.js';
import type { Subject } from '../graphql/survey/Standing.js';
import type { Survey } from '../graphql/survey/Survey.js';
import { surveyOf } from '../graphql/survey/surveyOf.js';
import { isSameKind } from '../policy/groupRoles.js';
import { Policy } from '../policy/Policy.js';
import { isGroupRole, type Role } from '../policy/Role.js';
import { checksOf, compareChecks } from './compareChecks.js';

interface Difference {
  readonly change: 'gain' | 'loss';
  readonly coordinate: string;
  readonly before: Reach | 'absent';
  readonly after: Reach | 'absent';
}

export interface Change extends Difference {
  readonly role: string;
  /** Set if the role gains this only in an account that has these roles too. */
  readonly with?: readonly string[];
}

interface Side extends Subject {
  readonly targets: ReadonlyMap<string, Target>;
}

type Compare = (base: Side, head: Side, holder: Holder) => Promise<Difference[]>;

export async function findChanges(
  projects: readonly [base: Subject, head: Subject],
  { roles, coordinates }: { roles: readonly string[]; coordinates: readonly string[] },
): Promise<Change[]> {
  const [base, head] = [sideOf(projects[0]), sideOf(projects[1])];
  const now = Date.now();
  const compare: Compare = async (a, b, holder) => {
    const [was, is] = await Promise.all([surveyOf(a, holder, now), surveyOf(b, holder, now)]);
    return coordinates.flatMap(
      (each) => differenceAt(each, [a.targets.get(each), was], [b.targets.get(each), is]) ?? [],
    );
  };
  const alone = await Promise.all(roles.map((role) => changesOf(role, base, head, compare)));
  const changes = alone.flat();
  for (const role of roles) changes.push(...(await jointGains(role, base, head, compare, changes)));
  return changes;
}

function sideOf({ plan, policy, engine }: Subject): Side {
  return { plan, policy, engine, targets: listTargets(plan, { withPlainValues: true }) };
}

/** One account is judged on both sides. Where its role does not exist, it grants nothing. */
async function changesOf(
  role: string,
  base: Side,
  head: Side,
  compare: Compare,
): Promise<Change[]> {
  const [was, is] = [base.policy.roles.get(role), head.policy.roles.get(role)];
  // A role of another kind has other holders: the new ones may gain, and the old ones lose.
  const definers = was && is && !isSameKind(was, is) ? [head, base] : [is ? head : base];
  const found = await Promise.all(
    definers.map(({ policy }) => compare(base, head, holderOf(policy, [role]))),
  );
  const distinct = new Map(found.flat().map((each) => [`${each.change} ${each.coordinate}`, each]));
  return [...distinct.values()].map(({ change, ...rest }) => ({ change, role, ...rest }));
}

/**
 * What a role's new grants open only beside other roles. With groups that is common: one rule may
 * take a permission from a project's role, and another from its organisation's.
 */
async function jointGains(
  id: string,
  base: Side,
  head: Side,
  compare: Compare,
  known: readonly Change[],
): Promise<Change[]> {
  const { policy } = head;
  const [was, is] = [base.policy.roles.get(id), policy.roles.get(id)];
  if (!is || !grantsMore(is, was)) return [];
  const others = roleColumns(policy)
    .filter((other) => other !== id && areCompatible(policy, [id, other]))
    .map((other) => policy.roles.get(other) as Role);
  // An admin holds everything already, and so would hide the gain.
  const companies = [...others.map((role) => [role]), others.filter(({ isAdmin }) => !isAdmin)]
    .filter((company) => [is, ...company].some(isGroupRole))
    .map((company) => company.map((role) => role.id));
  if (companies.length === 0) return [];

  const rest = [...policy.roles.values()].filter((role) => role !== is);
  const ungranted = new Policy(policy.permissions, was ? [...rest, was] : rest, policy.retired);
  const found = await Promise.all(
    companies.map((company) =>
      compare({ ...head, policy: ungranted }, head, holderOf(policy, [id, ...company])),
    ),
  );
  const gains = new Map<string, Change>();
  for (const [index, company] of companies.entries()) {
    const shown = new Set(
      known
        .filter(({ change, role }) => change === 'gain' && (role === id || company.includes(role)))
        .map(({ coordinate }) => coordinate),
    );
    for (const { change, coordinate, before, after } of found[index] ?? []) {
      if (change === 'gain' && !shown.has(coordinate) && !gains.has(coordinate))
        gains.set(coordinate, { change, role: id, with: company, coordinate, before, after });
    }
  }
  return [...gains.values()];
}

function grantsMore(is: Role, was: Role | undefined): boolean {
  if (!was?.status || !isSameKind(was, is) || (is.isAdmin && !was.isAdmin)) return true;
  return is.permissions.some((name) => !was.permissions.includes(name));
}

type View = readonly [Target | undefined, Survey];

function differenceAt(
  coordinate: string,
  [was, baseSurvey]: View,
  [is, headSurvey]: View,
): Difference | undefined {
  const [before, after] = [was?.reach(baseSurvey), is?.reach(headSurvey)];
  let step = rank(after ?? 'no') - rank(before ?? 'no');
  if (was && is && isPartial(before) && isPartial(after))
    step = compareChecks(checksOf(was, baseSurvey), checksOf(is, headSurvey));
  if (after !== 'no' && hasMoreInItsType([is, headSurvey], [was, baseSurvey])) step = 1;
  if (step === 0) return undefined;
  const change = step > 0 ? 'gain' : 'loss';
  return { change, coordinate, before: before ?? 'absent', after: after ?? 'absent' };
}

/** Another type may be a route to other objects, or lack the rules that held a value back. */
function hasMoreInItsType([is, headSurvey]: View, [was, baseSurvey]: View): boolean {
  if (!is?.type || !was?.type) return false;
  const ledTo = was.leadsTo?.(baseSurvey) ?? [];
  if (is.leadsTo?.(headSurvey).some((name) => !ledTo.includes(name))) return true;
  if (getNamedType(is.type).name === getNamedType(was.type).name) return false;
  const withheld = withheldIn(is.type, headSurvey);
  return withheldIn(was.type, baseSurvey).some((each) => !withheld.includes(each));
}

function withheldIn(type: GraphQLType, survey: Survey): string[] {
  return gatesWithin(survey.plan, type)
    .filter((gate) => survey.gate(gate) !== 'yes')
    .map(({ coordinate }) => coordinate);
}

/** Neither of these is known to be more than the other. */
function isPartial(reach: Reach | undefined): boolean {
  return reach === 'check' || reach === 'some rows';
}
