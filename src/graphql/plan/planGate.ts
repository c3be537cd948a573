import type { GraphQLField } from 'graphql';
import type { Shapes } from '../../condition/Shape.js';
import type { Problems } from '../../policy/problems.js';
import { isRowRule, type RowRule, type Rule } from '../../policy/Rule.js';
import type { CheckNode, Gate, RowSource, RuleTree } from '../../rules/RuleTree.js';
import { getOrCreate } from '../../support/values.js';
import { finderSource, propertySource, readIdPath } from './rowSources.js';

/** The field that rules apply to. */
export interface RuledField {
  readonly field: GraphQLField<unknown, unknown>;
  readonly isRoot: boolean;
  /** A namespace's field is a root field that has one. */
  readonly hasObject: boolean;
}

/** What all the gates of a schema are planned with. */
export interface Planning {
  readonly problems: Problems;
  /** Absent if the entities cannot be known. */
  readonly shapes: Shapes | undefined;
}

/** Turns the rules that are written for a coordinate into a tree. */
export function planGate(
  coordinate: string,
  written: readonly Rule[],
  { problems, shapes }: Planning,
  on?: RuledField,
): Gate {
  const [first, later]: [RuleTree[], RuleTree[]] = [[], []];

  /** `pools` is given for an alternative. */
  function treeOf(rule: Rule, pools?: Map<string, object>): RuleTree {
    if (rule.kind === 'public' || rule.kind === 'directive') return { kind: 'all', parts: [] };
    if (rule.kind === 'any') {
      const shared = new Map<string, object>();
      const parts = rule.alternatives.map((rules): RuleTree => {
        const each = rules.map((part) => treeOf(part, shared));
        return each.length === 1 ? (each[0] as RuleTree) : { kind: 'all', parts: each };
      });
      return { kind: 'any', rule, parts };
    }
    if (rule.kind !== 'check' && !(rule.kind === 'permission' && isRowRule(rule)))
      return { kind: 'held', rule };

    const source = sourceOf(rule, on, (message) => {
      const { place } = rule;
      problems.error(place, `${rule.coordinate}: ${message}`);
      // Such an error does not stop start-up, and the check would judge the wrong row.
      if (place.isLenient)
        first.push({ kind: 'held', rule: { kind: 'never', coordinate: rule.coordinate, place } });
    });
    const { entity, optional } = rule;
    if (!source || entity === undefined) return checkNodeOf(rule);
    const ifNoId = !optional ? undefined : pools ? 'neutral' : 'allowed';
    // Two entities' finders may have one name, and find other rows in another order.
    const poolKey = source.from === 'finder' ? `${entity} ${source.key}` : source.key;
    const pool = pools && getOrCreate(pools, poolKey, () => ({}));
    const onRow = (part: RuleTree): RuleTree => ({
      kind: 'row',
      rule,
      entity,
      source,
      ifNoId,
      pool,
      part,
    });
    // Even what is held site-wide needs a row that passes `exists`.
    if (rule.kind === 'check' || (shapes?.get(entity)?.exists ?? true) !== true)
      return onRow(checkNodeOf(rule));

    // What is held site-wide needs no row. But an optional alternative allows only if it has one.
    const siteWideOr = (part: RuleTree): RuleTree => ({
      kind: 'any',
      rule,
      parts: [{ kind: 'held', rule }, part],
    });
    const inGroups = checkNodeOf(rule);
    return ifNoId === 'neutral' ? onRow(siteWideOr(inGroups)) : siteWideOr(onRow(inGroups));
  }

  for (const rule of written) {
    if (rule.kind === 'public' || rule.kind === 'directive') continue;
    const tree = treeOf(rule);
    (isRowRule(rule) ? later : first).push(tree);
  }
  return { kind: 'all', coordinate, parts: first.concat(later) };
}

/** Rules that ask the same of one entity type have one key, and so share their decisions. */
function checkNodeOf(rule: RowRule): CheckNode {
  return rule.kind === 'check'
    ? { kind: 'check', rule, key: JSON.stringify([rule.check, rule.params, rule.entity]) }
    : { kind: 'group', rule, key: JSON.stringify([rule.all, rule.any, rule.entity]) };
}

function sourceOf(
  { entity, idArg, idField, idFrom }: RowRule,
  on: RuledField | undefined,
  fail: (message: string) => void,
): RowSource | undefined {
  if (idFrom !== undefined && !on)
    fail('a type has no arguments for "idFrom". Use "idField", or move the rule to a field.');
  if (entity === undefined) return undefined;
  if (idFrom !== undefined) return finderSource(idFrom);
  if (on?.hasObject && idField !== undefined) return propertySource(idField);
  if (on && (on.isRoot || idArg !== undefined)) {
    if (idField !== undefined) fail('a root field has no object for "idField". Use "idArg".');
    return readIdPath(idArg ?? 'id', on.field, fail);
  }
  if (idArg !== undefined) fail('a type has no arguments for "idArg". Use "idField".');
  if (idField === undefined && on?.field.args.some((arg) => arg.name === 'id')) {
    fail('the id could be the argument\'s or the object\'s. Say idArg: "id" or idField: "id".');
  }
  return propertySource(idField ?? 'id');
}
