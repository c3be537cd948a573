import type { Declaration } from '../condition/Declaration.js';
import type { Shapes } from '../condition/Shape.js';
import { didYouMean, nearestName, NearNames } from '../support/didYouMean.js';
import { flatMap, isObject, quote } from '../support/values.js';
import type { Policy } from './Policy.js';
import type { Problems } from './problems.js';
import { isGroupRole, type Role } from './Role.js';
import { partsOf, rolesNamedBy, type RowReference, type Rule, ruleKey } from './Rule.js';

/** The names that rules may use. Checks and entities are absent if they cannot be known. */
export interface Vocabulary {
  readonly policy: Policy;
  /** Whether the policy lacks what callbacks define. */
  readonly isPartial?: boolean;
  readonly checks?: ReadonlyMap<string, unknown>;
  readonly entities?: ReadonlyMap<
    string,
    Declaration & {
      readonly idFrom?: object;
      readonly writes?: object;
      readonly addPermission?: string;
    }
  >;
  readonly shapes?: Shapes;
}

export function validateRuleNames(
  rules: readonly Rule[],
  vocabulary: Vocabulary,
  problems: Problems,
): void {
  validatePermissionNames(rules, vocabulary.policy, problems, vocabulary.isPartial);
  for (const rule of rules) validateRowRule(rule, vocabulary, problems);
}

/** `roles` are the configured ones and the stored ones: a new role reaches a store only after a start. */
export function validateRoleNames(
  rules: readonly Rule[],
  roles: readonly Role[],
  problems: Problems,
): void {
  const known = new Map(roles.filter((role) => !isGroupRole(role)).map((role) => [role.id, role]));
  for (const rule of rules) {
    for (const id of rolesNamedBy(rule)) {
      if (known.has(id) || !roles.some((role) => role.id === id)) {
        validateName('site role', id, known, rule, problems);
      } else {
        const cause = `${quote(id)} is a group role, and "_role" takes site roles. Ask for a permission with an "entity".`;
        problems.error(rule.place, `${rule.coordinate}: ${cause}`);
      }
    }
  }
}

/** Checks what a rule says of checks and entities. */
export function validateRowRule(
  rule: Rule,
  { checks, entities }: Omit<Vocabulary, 'policy'>,
  problems: Problems,
): void {
  if (rule.kind === 'any')
    for (const part of partsOf(rule)) validateRowRule(part, { checks, entities }, problems);
  if (rule.kind !== 'check' && rule.kind !== 'permission') return;
  const fail = (cause: string): void => problems.error(rule.place, `${rule.coordinate}: ${cause}`);
  if (rule.kind === 'check') {
    validateName('check', rule.check, checks, rule, problems);
    if (rule.entity === undefined && isObject(checks?.get(rule.check))) {
      fail(`the check ${quote(rule.check)} is a condition, so its rule needs an "entity".`);
    }
  }
  if (rule.entity === undefined) return;
  validateEntity(rule, entities, problems);
  const entity = entities?.get(rule.entity);
  if (rule.kind === 'permission' && entity && !entity.group && !entity.in?.length) {
    fail(
      `${rule.entity} leads to no group. Give that entity a "group" or an "in", or leave "entity" out.`,
    );
  }
}

/** Checks an `entity`, and that it has the `idFrom`. */
export function validateEntity(
  written: RowReference & Pick<Rule, 'place' | 'coordinate'>,
  entities: Vocabulary['entities'],
  problems: Problems,
): void {
  validateName('entity', written.entity, entities, written, problems);
  const entity = entities?.get(written.entity ?? '');
  const finders = entity && new Map(Object.entries(entity.idFrom ?? {}));
  validateName(`"idFrom" of ${written.entity}:`, written.idFrom, finders, written, problems);
}

function validateName(
  kind: string,
  name: string | undefined,
  known: ReadonlyMap<string, unknown> | undefined,
  { place, coordinate }: Pick<Rule, 'place' | 'coordinate'>,
  problems: Problems,
): void {
  if (name === undefined || !known || known.has(name)) return;
  const hint = didYouMean(name, known.keys());
  problems.error(place, `${coordinate}: unknown ${kind} ${quote(name)}.${hint}`);
}

export function validatePermissionNames(
  rules: Iterable<Rule>,
  policy: Policy,
  problems: Problems,
  /** The policy lacks what callbacks define, so only a name close to a known one is surely wrong. */
  isPartial = false,
): void {
  let known: NearNames | undefined;
  for (const rule of flatMap(rules, partsOf)) {
    if (rule.kind !== 'permission') continue;
    for (const name of [...rule.all, ...rule.any]) {
      if (policy.knows(name)) continue;
      known ??= new NearNames(policy.knownNames());
      const nearest = known.nearest(name);
      const message = `${rule.coordinate}: unknown permission ${quote(name)}.${known.hint(name)}`;
      if (!isPartial || (nearest && nearestName(name, [nearest], 2)))
        problems.error(rule.place, message);
      else
        problems.warn('unverified-permission', rule.place, `${message} A callback may define it.`);
    }
  }
}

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
