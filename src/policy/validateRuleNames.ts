import type { Policy } from './Policy.js';
import type { Problems } from './problems.js';
import type { Rule } from './Rule.js';
import { validatePermissionNames } from './validatePermissionNames.js';
import { didYouMean } from '../support/didYouMean.js';
import { isObject, quote } from '../support/values.js';

/** The names that rules may use. Checks and entities are absent if they cannot be known. */
export interface Vocabulary {
  readonly policy: Policy;
  /** Whether the policy lacks what callbacks define. */
  readonly isPartial?: boolean;
  readonly checks?: ReadonlyMap<string, unknown>;
  readonly entities?: ReadonlyMap<string, unknown>;
}

export function validateRuleNames(
  rules: readonly Rule[],
  { policy, checks, entities, isPartial }: Vocabulary,
  problems: Problems,
): void {
  validatePermissionNames(rules, policy, problems, isPartial);
  for (const rule of rules) {
    if (rule.kind !== 'check') continue;
    validateName('check', rule.check, checks, rule, problems);
    validateName('entity', rule.entity, entities, rule, problems);
    if (rule.entity === undefined && isObject(checks?.get(rule.check))) {
      const message = `the check ${quote(rule.check)} is a condition, so its rule needs an "entity".`;
      problems.error(rule.place, `${rule.coordinate}: ${message}`);
    }
  }
}

export function validateName(
  kind: 'check' | 'entity',
  name: string | undefined,
  known: ReadonlyMap<string, unknown> | undefined,
  { place, coordinate }: Pick<Rule, 'place' | 'coordinate'>,
  problems: Problems,
): void {
  if (name === undefined || !known || known.has(name)) return;
  const hint = didYouMean(name, known.keys());
  problems.error(place, `${coordinate}: unknown ${kind} ${quote(name)}.${hint}`);
}
