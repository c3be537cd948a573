import { listGroups, type Predicate } from '../../condition/Predicate.js';
import { printPredicate } from '../../condition/printPredicate.js';
import type { Shape } from '../../condition/Shape.js';
import { rowsMeeting } from '../../policy/Memberships.js';
import {
  type CheckRule,
  isGroupRule,
  NO_PARAMS,
  type PermissionRule,
  type RowRule,
} from '../../policy/Rule.js';
import { all, andThen, type MaybePromise } from '../../support/maybePromise.js';
import { describeWhere, type Description } from './describeWhere.js';
import type { Trial } from './runWhere.js';
import { OWN_GROUP, type Standing, type Subject } from './Standing.js';
import { ANY_ROW } from './standInShapes.js';

/** A permission that a group could give, and the rows on which it is held. */
export interface RowsHeld {
  readonly name: string;
  readonly shape: Shape;
  readonly rows: Predicate;
}

/** What a rule asked about permissions, or what the text of a `where` names if it is unknown. */
class Questions {
  /** Those that are held site-wide. */
  readonly holds = new Set<string>();
  /** Those that `hasPermission` denied. Unlike with `HAS`, that can open rows. */
  readonly lacks = new Set<string>();
  readonly onRows = new Map<string, RowsHeld>();

  constructor(private readonly standing: Standing) {}

  hasPermission(given: string): boolean {
    const name = given.normalize();
    const isHeld = this.standing.held.has(name);
    (isHeld ? this.holds : this.lacks).add(name);
    return isHeld;
  }

  rowsWith(given: string, shape: Shape): Predicate {
    const name = given.normalize();
    if (this.standing.held.has(name)) this.holds.add(name);
    const rows = this.standing.rowsWith(name, shape);
    if (shape.group || shape.in.length > 0)
      this.onRows.set(JSON.stringify([name, shape.name]), { name, shape, rows });
    return rows;
  }
}

export type FoundCondition = Description & {
  readonly asked: Pick<Questions, 'holds' | 'lacks' | 'onRows'>;
};

/** Gives nothing for a check that is a function. */
export type Conditions = (rule: RowRule) => FoundCondition | undefined;

type Timing = Pick<Trial, 'now' | 'wait'>;

function keyOf(rule: RowRule): string {
  const asked = rule.kind === 'check' ? [rule.check, rule.params] : [rule.all, rule.any];
  return JSON.stringify([rule.entity, ...asked]);
}

/** Works out the rows that each `where`, and each permission with an entity, gives a holder. */
export function findConditions(
  subject: Subject,
  standing: Standing,
  timing: Timing,
): MaybePromise<Conditions> {
  const rules = subject.plan.rules.filter(
    (rule): rule is RowRule => rule.kind === 'check' || isGroupRule(rule),
  );
  const found = [...new Map(rules.map((rule) => [keyOf(rule), rule]))].map(([key, rule]) =>
    andThen(
      rule.kind === 'check'
        ? ofCheck(rule, subject, standing, timing)
        : ofPermissions(rule, subject, standing),
      (condition) => [key, condition] as const,
    ),
  );
  return andThen(all(found), (entries): Conditions => {
    const byKey = new Map(entries);
    return (rule) => byKey.get(keyOf(rule));
  });
}

function ofPermissions(
  rule: PermissionRule,
  { engine }: Subject,
  standing: Standing,
): FoundCondition | undefined {
  const shape = standing.shapes.get(engine ? String(rule.entity) : ANY_ROW);
  if (!shape) return undefined;
  const asked = new Questions(standing);
  const predicate = listGroups(rowsMeeting(rule, (name) => asked.rowsWith(name, shape)));
  if (engine || typeof predicate === 'boolean')
    return { predicate, words: printPredicate(predicate, { groups: OWN_GROUP }), asked };
  return { obstacle: `only --access tells which groups a row of ${rule.entity} is in`, asked };
}

function ofCheck(
  rule: CheckRule,
  { policy, engine }: Subject,
  standing: Standing,
  timing: Timing,
): MaybePromise<FoundCondition | undefined> {
  const { shapes, holder } = standing;
  const [check, shape] = [engine?.checks.get(rule.check), shapes.get(rule.entity ?? '')];
  if (typeof check !== 'object' || !shape) return undefined;

  const asked = new Questions(standing);
  const params = rule.params ?? NO_PARAMS;
  const trial = { ...timing, check, params, shape, shapes, roles: holder.siteRoles, asked };
  return andThen(describeWhere(trial), (description) => {
    if (description.obstacle === undefined) return { ...description, asked };
    const source = String(check.where) + JSON.stringify(params);
    // A relation may lead the `where` to any group.
    const groups = [...shapes.values()].filter(({ group }) => group);
    for (const name of policy.knownNames().filter((each) => isQuotedIn(source, each))) {
      if (source.includes('hasPermission')) asked.hasPermission(name);
      for (const each of [shape, ...groups]) asked.rowsWith(name, each);
    }
    return { ...description, asked };
  });
}

function isQuotedIn(source: string, name: string): boolean {
  return ['"', "'", '`'].some((mark) => source.includes(mark + name + mark));
}
