import type { Shapes } from '../../condition/Shape.js';
import type { RowRule } from '../../policy/Rule.js';
import type { CheckNode, RowNode, RuleTree } from '../../rules/RuleTree.js';

/** Rules that ask the same of one entity type have one key, and so share their decisions. */
export function checkNodeOf(rule: RowRule): CheckNode {
  return rule.kind === 'check'
    ? { kind: 'check', rule, key: JSON.stringify([rule.check, rule.params, rule.entity]) }
    : { kind: 'group', rule, key: JSON.stringify([rule.all, rule.any, rule.entity]) };
}

/** The tree for a row node's rule. What is held site-wide needs no row, unless that must pass `exists`. */
export function onRow(node: RowNode, shapes: Shapes | undefined): RuleTree {
  const { rule, entity, ifNoId, part } = node;
  if (rule.kind === 'check' || (shapes?.get(entity)?.exists ?? true) !== true) return node;
  const siteWideOr = (other: RuleTree): RuleTree => ({
    kind: 'any',
    rule,
    parts: [{ kind: 'held', rule }, other],
  });
  // An optional alternative allows only if it has an id.
  return ifNoId === 'neutral' ? { ...node, part: siteWideOr(part) } : siteWideOr(node);
}
