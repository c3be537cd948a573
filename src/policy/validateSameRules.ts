import type { Problems } from './problems.js';
import { type Rule, ruleKey } from './Rule.js';

export function validateSameRules(
  before: readonly Rule[],
  now: readonly Rule[],
  problems: Problems,
): void {
  for (const [rules, others, change] of [
    [now, before, 'is new or has changed'],
    [before, now, 'is gone or has changed'],
  ] as const) {
    const keys = new Set(others.map(ruleKey));
    for (const { place, coordinate } of rules.filter((rule) => !keys.has(ruleKey(rule)))) {
      problems.refuse(place, `${coordinate}: this rule ${change}. Rules change only on a restart.`);
    }
  }
}
