import { printRule } from '../policy/printRule.js';
import type { RowRule } from '../policy/Rule.js';
import { type Gate, nodesIn } from '../rules/RuleTree.js';
import { checkFacts, implies } from './implies.js';
import { movesIn } from './listItems.js';
import { type Cause, roleCauses } from './roleCauses.js';
import { questionOf, type Survey } from './Survey.js';

/** Why an account may give a mutation values that it could not before. A survey's reach speaks only of the stored row. */
export function writeCauses(coordinate: string, was: Survey, is: Survey): Cause[] {
  const [old, next] = [was, is].map(({ plan }) => plan.fields.get(coordinate)?.gate);
  if (!old || !next) return [];
  const dropped = droppedWrites(old, next).map((rule): Cause => ({
    kind: 'rule-changed',
    text: `${printRule(rule)} on ${rule.coordinate} no longer judges those values.`,
    coordinate: rule.coordinate,
    place: rule.place,
  }));
  const moves = movesIn(old).flatMap(({ write, about, link, part }) => {
    const twin = movesIn(next).find(
      (each) =>
        each.about === about &&
        each.write.entity === write.entity &&
        each.link?.from === link?.from,
    );
    if (!twin || is.ofRule(twin.part) === 'no' || was.ofRule(part) === 'yes') return [];
    if (implies(is.reduce(twin.part), was.reduce(part), checkFacts(is, was))) return [];
    return nodesIn(part, 'held', 'group').flatMap(({ rule }) => roleCauses(rule, was, is));
  });
  return [...dropped, ...moves];
}

/** The rules whose write is gone, or that are still asked and no longer about it. */
function droppedWrites(old: Gate, next: Gate): RowRule[] {
  const rulesIn = (gate: Gate): RowRule[] => nodesIn(gate, 'row').map(({ rule }) => rule);
  return rulesIn(old).filter((rule) => {
    const { entity, creates, updates } = rule;
    if ((creates ?? updates) === undefined) return false;
    const kept = rulesIn(next).filter((each) => questionOf(each) === questionOf(rule));
    return !(kept.length > 0 ? kept : rulesIn(next)).some(
      (each) => each.entity === entity && each.creates === creates && each.updates === updates,
    );
  });
}
