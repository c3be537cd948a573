import type { Decision } from '../../cache/Decision.js';
import { CLAIM_CONTEXTS } from '../../policy/claims.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { type AnyRule, type ClaimRule, isMet, type StaticRule } from '../../policy/Rule.js';
import { AccessResult, type AccessState } from '../../result/AccessResult.js';
import { quote } from '../../support/values.js';
import type { Verdict } from './Verdict.js';

/** What a rule that needs no row says to a permission set. Of alternatives, the deciding one's verdict. */
export function staticVerdict(rule: StaticRule | AnyRule, held: PermissionSet): Verdict {
  if (rule.kind !== 'any') return { rule, decision: new StaticDecision(rule, held) };
  const verdicts = rule.alternatives.flatMap((rules) => {
    const each = rules.map((part) => staticVerdict(part as StaticRule, held));
    return each.find(({ decision }) => !decision.allowed) ?? each.at(-1) ?? [];
  });
  const { coordinate, place } = rule;
  const deciding = verdicts.find(({ decision }) => decision.state !== 'neutral') ?? verdicts.at(-1);
  return deciding ?? staticVerdict({ kind: 'never', coordinate, place }, held);
}

/** Works out its reason only if asked, since callers with different permissions take turns. */
class StaticDecision implements Decision {
  readonly allowed: boolean;
  readonly state: AccessState;
  readonly cached = false;
  readonly fault = undefined;
  readonly expiresAt = Infinity;
  #result: AccessResult | undefined;

  constructor(
    private readonly rule: StaticRule,
    private readonly held: PermissionSet,
  ) {
    this.allowed = rule.kind !== 'never' && isMet(rule, (name) => held.hasOfKind(rule.kind, name));
    this.state = this.allowed ? 'allowed' : rule.kind === 'never' ? 'forbidden' : 'neutral';
  }

  get reason(): string | undefined {
    return this.allowed ? undefined : this.toResult().reason;
  }

  toResult(): AccessResult {
    return (this.#result ??= this.#makeResult());
  }

  #makeResult(): AccessResult {
    const { rule, held, allowed } = this;
    if (rule.kind === 'never') return AccessResult.forbidden('Nobody has access.');
    if (rule.kind !== 'permission') {
      return AccessResult.allowedIf(allowed, describe(rule)).addCacheContexts([
        CLAIM_CONTEXTS[rule.kind],
      ]);
    }
    const account = { hasPermission: (name: string) => held.has(name) };
    const all = AccessResult.allowedIfHasPermissions(account, rule.all, 'AND');
    const any = AccessResult.allowedIfHasPermissions(account, rule.any, 'OR');
    return rule.all.length === 0 ? any : rule.any.length === 0 ? all : all.andIf(any);
  }
}

function describe({ kind, all, any }: ClaimRule): string {
  return `Needs the ${kind} ${all.map(quote).join(' and ') || any.map(quote).join(' or ')}.`;
}
