import { groupTypesOf } from '../condition/Shape.js';
import { printRule } from '../policy/printRule.js';
import type { Place } from '../policy/problems.js';
import { isRowRule, type RowRule } from '../policy/Rule.js';
import type { RuleTree } from '../rules/RuleTree.js';
import type { FoundCondition } from './findCondition.js';
import { type AppliedGate, movesIn, type SchemaItem } from './listItems.js';
import type { StandIn } from './StandIn.js';
import type { Reach, Survey } from './Survey.js';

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
  /** For an entity's `addPermission`, the calls that need it. */
  readonly when?: string;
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

export function explain(item: SchemaItem, survey: Survey): Explanation {
  const { site, inGroups } = survey.standIn.roles;
  return {
    coordinate: item.coordinate,
    roles: [...site, ...inGroups.map(({ id }) => id)],
    access: survey.ofItem(item),
    route: survey.routeTo(item.typeName),
    rules: item.gates.flatMap(({ gate, via }) => [
      ...explainRules(gate, via, survey),
      ...explainMoves({ gate, via }, survey),
    ]),
  };
}

export interface RouteStep {
  readonly coordinate: string;
  /** What this step's own rules say, with those of the type that has it. */
  readonly access: Reach;
}

/** Each leads from a root field to the item. They are empty if no field leads there. */
export interface Routes {
  /** A shortest one of those that are most open to the account. */
  readonly path: readonly RouteStep[];
  /** A shortest one of all. */
  readonly shortestPath: readonly RouteStep[];
}

export function explainRoutes(item: SchemaItem, survey: Survey): Routes {
  const stepsOf = (floor?: Reach): RouteStep[] => {
    const path = survey.pathTo(item.typeName, floor);
    return (path ? [...path, item] : []).map((step) => ({
      coordinate: step.coordinate,
      access: survey.ofStep(step),
    }));
  };
  const [path, shortest] = [stepsOf(), stepsOf('no')];
  return { path, shortestPath: shortest.length < path.length ? shortest : path };
}

/** The rules that were written for a tree, each followed by its entries. */
function explainRules(tree: RuleTree, via: AppliedGate['via'], survey: Survey): ExplainedRule[] {
  const parts = 'parts' in tree ? tree.parts : [];
  const rule = 'rule' in tree ? tree.rule : undefined;
  if (!rule) return parts.flatMap((part) => explainRules(part, via, survey));

  const found =
    rule.kind !== 'any' && isRowRule(rule) ? survey.conditionOf(rule as RowRule) : undefined;
  const onRows = found?.answers.filter(({ shape }) => shape?.group ?? shape?.in.length) ?? [];
  const names =
    rule.kind === 'permission'
      ? [...rule.all, ...rule.any]
      : [...new Set(onRows.map(({ name }) => name))];
  const whole: ExplainedRule = {
    rule: printRule(rule),
    coordinate: rule.coordinate,
    place: rule.place,
    via,
    access: survey.ofRule(tree),
    permissions: names.map((name) => explainPermission(name, onRows, survey.standIn)),
    ...(found &&
      (found.words === undefined ? { obstacle: found.obstacle } : { condition: found.words })),
  };
  const entries = (rule.kind === 'any' ? parts : []).flatMap((part, index) =>
    explainRules(part, via, survey).map((entry) => ({ ...entry, alternative: index + 1 })),
  );
  return [whole, ...entries];
}

function explainMoves({ gate, via }: AppliedGate, survey: Survey): ExplainedRule[] {
  return movesIn(gate).flatMap(({ about, write, link, part }) => {
    const when =
      about === 'entering'
        ? `the write gives ${link?.from} a new value, which puts a ${write.entity} into a ${link?.entity}`
        : `the write ${write.kind === 'updates' ? `clears ${link?.from}` : `leaves ${link?.from} unknown`}`;
    return explainRules(part, via, survey).map((rule) => ({ ...rule, when }));
  });
}

function explainPermission(
  name: string,
  onRows: FoundCondition['answers'],
  { model: { policy }, roles, shapes, memberships }: StandIn,
): ExplainedPermission {
  const grantedBy = roles.site.filter((id) => policy.permissionsOf([id]).has(name));
  const asked = onRows.flatMap((each) => (each.name === name && each.shape) || []);
  if (asked.length === 0) return { name, grantedBy };
  const types = new Set(asked.flatMap((shape) => [...groupTypesOf(shape, shapes)]));
  const granting = [...types].flatMap((type) => policy.groupRolesWith(name, type));
  const own = granting.filter((role) => memberships.hasRole(role)).map(({ id }) => id);
  return { name, grantedBy: [...grantedBy, ...own], groupRoles: granting.map(({ id }) => id) };
}
