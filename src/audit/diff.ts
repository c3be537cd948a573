import { getNamedType, type GraphQLType } from 'graphql';
import { gatesWithin } from '../graphql/plan/Plan.js';
import { isSameKind } from '../policy/groupRoles.js';
import { Policy } from '../policy/Policy.js';
import { isGroupRole, type Role } from '../policy/Role.js';
import type { Reduced } from '../rules/reduce.js';
import { CauseFinder } from './CauseFinder.js';
import { checkFacts, implies } from './implies.js';
import { listItems, type SchemaItem } from './listItems.js';
import { roleColumns } from './matrix.js';
import type { Cause } from './roleCauses.js';
import { type AccessModel, accountRoles, type AccountRoles, areCompatible } from './StandIn.js';
import { rank, type Reach, type Survey, surveyOf } from './Survey.js';
import { writeCauses } from './writeCauses.js';

interface Difference {
  readonly change: 'gain' | 'loss';
  readonly coordinate: string;
  readonly before: Reach | 'absent';
  readonly after: Reach | 'absent';
  /** For a gain, the changes that led to it. */
  readonly causes?: readonly Cause[];
}

export interface Change extends Difference {
  readonly role: string;
  /** Set if the role gains this only in an account that has these roles too. */
  readonly with?: readonly string[];
}

type Compare = (base: AccessModel, roles: AccountRoles) => Promise<Difference[]>;

export async function findChanges(
  [base, head]: readonly [base: AccessModel, head: AccessModel],
  { roles, coordinates }: { roles: readonly string[]; coordinates: readonly string[] },
): Promise<Change[]> {
  const timing = { now: Date.now(), canWait: true };
  const items = new Map(
    [base, head].map(({ plan }) => [plan, listItems(plan, { withPlainValues: true })]),
  );
  const compare: Compare = async (from, account) => {
    const [was, is] = await Promise.all([
      surveyOf(from, account, timing),
      surveyOf(head, account, timing),
    ]);
    const finder = new CauseFinder(
      was,
      is,
      items.get(was.plan) ?? new Map(),
      items.get(is.plan) ?? new Map(),
    );
    return coordinates.flatMap((coordinate) => {
      const sideOf = (survey: Survey): Side | undefined => {
        const item = items.get(survey.plan)?.get(coordinate);
        return item && { item, survey, reach: survey.ofItem(item) };
      };
      const found = differenceAt(coordinate, sideOf(was), sideOf(is));
      return found?.change === 'gain' ? { ...found, causes: finder.of(coordinate) } : (found ?? []);
    });
  };
  const alone = await Promise.all(roles.map((role) => changesOf(role, base, head, compare)));
  const changes = alone.flat();
  for (const role of roles) changes.push(...(await jointGains(role, base, head, compare, changes)));
  return changes;
}

/** One account is judged on both sides. Where its role does not exist, it grants nothing. */
async function changesOf(
  role: string,
  base: AccessModel,
  head: AccessModel,
  compare: Compare,
): Promise<Change[]> {
  const [was, is] = [base.policy.roles.get(role), head.policy.roles.get(role)];
  // A role of another kind has other holders: the new ones may gain, and the old ones lose.
  const definers = was && is && !isSameKind(was, is) ? [head, base] : [is ? head : base];
  const found = await Promise.all(
    definers.map(({ policy }) => compare(base, accountRoles(policy, [role]))),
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
  base: AccessModel,
  head: AccessModel,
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
      compare({ ...head, policy: ungranted }, accountRoles(policy, [id, ...company])),
    ),
  );
  const gains = new Map<string, Change>();
  for (const [index, company] of companies.entries()) {
    const shown = new Set(
      known
        .filter(({ change, role }) => change === 'gain' && (role === id || company.includes(role)))
        .map(({ coordinate }) => coordinate),
    );
    for (const { change, coordinate, ...details } of found[index] ?? []) {
      if (change === 'gain' && !shown.has(coordinate) && !gains.has(coordinate))
        gains.set(coordinate, { change, role: id, with: company, coordinate, ...details });
    }
  }
  return [...gains.values()];
}

function grantsMore(is: Role, was: Role | undefined): boolean {
  if (!was?.status || !isSameKind(was, is) || (is.isAdmin && !was.isAdmin)) return true;
  return is.permissions.some((name) => !was.permissions.includes(name));
}

/** One coordinate for one account, before or after the change. */
interface Side {
  readonly item: SchemaItem;
  readonly survey: Survey;
  readonly reach: Reach;
}

function differenceAt(coordinate: string, was?: Side, is?: Side): Difference | undefined {
  let step = rank(is?.reach ?? 'no') - rank(was?.reach ?? 'no');
  if (was && is && isPartial(was) && isPartial(is))
    step = mayAllowMore(is, was) ? 1 : mayAllowMore(was, is) ? -1 : 0;
  if (was && is && is.reach !== 'no' && hasMoreInItsType(is, was)) step = 1;
  if (was && is && is.reach !== 'no' && writeCauses(coordinate, was.survey, is.survey).length > 0)
    step = 1;
  if (step === 0) return undefined;
  const change = step > 0 ? 'gain' : 'loss';
  return { change, coordinate, before: was?.reach ?? 'absent', after: is?.reach ?? 'absent' };
}

/** Neither of these is known to be more than the other. */
function isPartial({ reach }: Side): boolean {
  return reach === 'check' || reach === 'some rows';
}

function mayAllowMore(side: Side, other: Side): boolean {
  const facts = checkFacts(side.survey, other.survey);
  const trees = treesByPlace(side);
  return [...treesByPlace(other)].some(([place, goal]) => {
    const given = trees.get(place);
    return given ? !implies(given, goal, facts) : goal.kind !== 'decided';
  });
}

/** A check on a field stops its resolver, and the same one on its result does not. */
function treesByPlace({ item, survey }: Side): Map<string, Reduced> {
  return new Map(
    item.gates.map(({ gate, via }) => {
      // A row passes the rules of one type of a union, or of one input, not those of all.
      const isOneOfMany = via === 'its result' || via === 'a required input';
      return [isOneOfMany ? `${via} ${gate.coordinate}` : via, survey.reduce(gate)];
    }),
  );
}

/** Another type may be a route to other objects, or lack the rules that held a value back. */
function hasMoreInItsType(is: Side, was: Side): boolean {
  const [type, oldType] = [is.item.type, was.item.type];
  if (!type || !oldType) return false;
  const ledTo = objectsBeyond(was);
  if (objectsBeyond(is).some((name) => !ledTo.includes(name))) return true;
  if (getNamedType(type).name === getNamedType(oldType).name) return false;
  const withheld = withheldIn(type, is);
  return withheldIn(oldType, was).some((each) => !withheld.includes(each));
}

/** The object types that a field can return to the account. */
function objectsBeyond({ item, survey }: Side): string[] {
  return survey.typesBeyond(item).filter((name) => {
    const gate = survey.plan.types.get(name);
    return gate && survey.routeTo(name) !== 'no' && survey.ofRule(gate) !== 'no';
  });
}

function withheldIn(type: GraphQLType, { survey }: Side): string[] {
  return gatesWithin(survey.plan, type)
    .filter((gate) => survey.ofRule(gate) !== 'yes')
    .map(({ coordinate }) => coordinate);
}
