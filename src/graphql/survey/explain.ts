import type { Place } from '../../policy/problems.js';
import type { AnyRule, SingleRule } from '../../policy/Rule.js';
import type { RowsHeld } from './findConditions.js';
import type { AppliedGate, Target } from './listTargets.js';
import { printRule } from './printRule.js';
import type { Reach } from './Reach.js';
import type { Standing } from './Standing.js';
import type { Survey } from './Survey.js';
import { hurdlesOfEntry, needsRow, reachOf, rulesOf, waysThrough } from './waysThrough.js';

export interface ExplainedPermission {
  readonly name: string;
  /** The account's roles that grant it. */
  readonly grantedBy: readonly string[];
  /** If it is asked for on a row, every group role that grants it there. */
  readonly groupRoles?: readonly string[];
}

export interface ExplainedRule {
  /** The rule as a directive. */
  readonly rule: string;
  /** Where it is written. */
  readonly coordinate: string;
  readonly place: Place;
  readonly via: AppliedGate['via'];
  readonly access: Reach;
  readonly permissions: readonly ExplainedPermission[];
  /** For a `where` or a permission on a row, the rows that it gives these roles, in words. */
  readonly condition?: string;
  /** For one whose rows are not known, why. */
  readonly obstacle?: string;
  /** For an entry of alternatives, which follows the whole rule, its number from 1. */
  readonly alternative?: number;
}

export interface Explanation {
  readonly coordinate: string;
  readonly roles: readonly string[];
  readonly access: Reach;
  /** How far the fields that lead to its type let the account come. */
  readonly route: Reach;
  readonly rules: readonly ExplainedRule[];
}

export function explain(target: Target, survey: Survey): Explanation {
  const { siteRoles, groupRoles } = survey.standing.holder;
  const roles = [...siteRoles, ...groupRoles.map(({ id }) => id)];
  const rules = target
    .gates(survey)
    .flatMap((applied) =>
      rulesOf(applied.gate).flatMap((rule) => withEntries(rule, applied, survey)),
    );
  const { coordinate, typeName } = target;
  return { coordinate, roles, access: target.reach(survey), route: survey.route(typeName), rules };
}

function withEntries(
  rule: SingleRule | AnyRule,
  { gate, via }: AppliedGate,
  survey: Survey,
): ExplainedRule[] {
  const describe = (each: SingleRule | AnyRule, access: Reach): ExplainedRule => {
    const found = needsRow(each) ? survey.conditionOf(each) : undefined;
    const onRows = [...(found?.asked.onRows.values() ?? [])];
    const names =
      each.kind === 'permission'
        ? [...each.all, ...each.any]
        : [...new Set(onRows.map(({ name }) => name))];
    return {
      rule: printRule(each),
      coordinate: each.coordinate,
      place: each.place,
      via,
      access,
      permissions: names.map((name) => explainPermission(name, onRows, survey.standing)),
      ...(found &&
        (found.words === undefined ? { obstacle: found.obstacle } : { condition: found.words })),
    };
  };
  const entries = (rule.kind === 'any' ? rule.alternatives : []).flatMap((parts, index) =>
    parts.map((part) => ({
      ...describe(part, reachOf([{ hurdles: hurdlesOfEntry(part, gate, survey), after: [] }])),
      alternative: index + 1,
    })),
  );
  return [describe(rule, reachOf(waysThrough(rule, gate, survey))), ...entries];
}

function explainPermission(
  name: string,
  onRows: readonly RowsHeld[],
  standing: Standing,
): ExplainedPermission {
  const grantedBy = standing.siteRolesWith(name);
  const shapes = onRows.filter((each) => each.name === name).map(({ shape }) => shape);
  if (shapes.length === 0) return { name, grantedBy };
  const roles = [...new Set(shapes.flatMap((shape) => standing.groupRolesWith(name, shape)))];
  const own = roles.filter((role) => standing.has(role)).map(({ id }) => id);
  return { name, grantedBy: [...grantedBy, ...own], groupRoles: roles.map(({ id }) => id) };
}
