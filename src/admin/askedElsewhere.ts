import { listItems } from '../audit/listItems.js';
import { groupTypesOf, type Shapes } from '../condition/Shape.js';
import type { SchemaPlan } from '../graphql/plan/Plan.js';
import { nodesIn } from '../rules/RuleTree.js';

/**
 * The permissions that some rule names, but none on a row in a group of this type. What a check's
 * code asks for cannot be seen, so this is advice for the page and decides nothing.
 */
export function askedElsewhere(groupType: string, plan: SchemaPlan, shapes: Shapes): string[] {
  const [named, here] = [new Set<string>(), new Set<string>()];
  const gates = [...listItems(plan).values()].flatMap((item) => item.gates);
  for (const { kind, rule } of gates.flatMap(({ gate }) => nodesIn(gate, 'held', 'group'))) {
    if (rule.kind !== 'permission') continue;
    const shape = kind === 'group' && shapes.get(rule.entity ?? '');
    const isHere = shape && groupTypesOf(shape, shapes).has(groupType);
    for (const name of [...rule.all, ...rule.any]) (isHere ? here : named).add(name);
  }
  return [...named].filter((name) => !here.has(name)).sort();
}
