import type { Declaration } from '../condition/readShapes.js';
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
  readonly entities?: ReadonlyMap<string, Declaration>;
}

export function validateRuleNames(
  rules: readonly Rule[],
  vocabulary: Vocabulary,
  problems: Problems,
): void {
  validatePermissionNames(rules, vocabulary.policy, problems, vocabulary.isPartial);
  for (const rule of rules) validateRowRule(rule, vocabulary, problems);
}

/** Checks what a rule says of checks and entities. */
export function validateRowRule(
  rule: Rule,
  { checks, entities }: Omit<Vocabulary, 'policy'>,
  problems: Problems,
): void {
  if (rule.kind !== 'check' && rule.kind !== 'permission') return;
  const fail = (cause: string): void => problems.error(rule.place, `${rule.coordinate}: ${cause}`);
  if (rule.kind === 'check') {
    validateName('check', rule.check, checks, rule, problems);
    if (rule.entity === undefined && isObject(checks?.get(rule.check))) {
      fail(`the check ${quote(rule.check)} is a condition, so its rule needs an "entity".`);
    }
  }
  if (rule.entity === undefined) return;
  validateName('entity', rule.entity, entities, rule, problems);
  const entity = entities?.get(rule.entity);
  if (rule.kind === 'permission' && entity && !entity.group && !entity.in?.length) {
    fail(
      `${rule.entity} leads to no group. Give that entity a "group" or an "in", or leave "entity" out.`,
    );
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
