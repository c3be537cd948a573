import { CLAIM_CONTEXTS, type PermissionSet } from '../policy/PermissionSet.js';
import type { ClaimRule, SingleRule, StaticRule } from '../policy/Rule.js';
import { AccessResult, type AccessState, type OwnError } from '../result/AccessResult.js';
import type { Cacheability, Dependency } from '../result/cacheability.js';
import { quote } from '../support/values.js';
import type { RuleTree } from './RuleTree.js';

/** What one leaf of a rule says. `resultOf` makes it the `AccessResult` that applications see. */
export interface Decision extends Dependency {
  readonly state: AccessState;
  readonly reason: string | undefined;
  readonly error?: OwnError | undefined;
  /** Set if no decision could be reached. The state is then neutral. */
  readonly fault: Error | undefined;
  /** Whether it denies for want of a property, and so may hide a `forbidden`. */
  readonly isUnreadable?: boolean;
  /** Whether an earlier operation made it. */
  readonly cached: boolean;
}

/** What a rule's tree says. `rule` and `decision` are those of the leaf that settled it. */
export interface Verdict {
  readonly allowed: boolean;
  /** Absent from a plain allow, and if a fault came before any rule could be asked. */
  readonly rule: SingleRule | undefined;
  readonly decision: Decision;
  /** Set if the rule is an alternative to one that may allow another row. */
  readonly isPerRow?: boolean;
  /** Only if they were asked for: the node, and what each of its parts said as far as they were asked. */
  readonly node?: RuleTree;
  readonly parts?: readonly Verdict[];
  /** With them, the id of the row that a check was asked about. */
  readonly id?: string | undefined;
}

export function verdictOf(rule: SingleRule | undefined, decision: Decision): Verdict {
  return { allowed: decision.state === 'allowed', rule, decision };
}

export function resultOf({ state, reason, cacheability, error }: Decision): AccessResult {
  return AccessResult.of(state, reason, cacheability, error);
}

/** A decision that took no run of a check. */
export function fixedDecision(result: AccessResult, fault?: Error): Decision {
  const { state, reason } = result;
  const expiresAt = result.maxAge === 0 ? 0 : Infinity;
  return { state, reason, cached: false, fault, expiresAt, cacheability: result };
}

export function faultDecision(fault: Error): Decision {
  return fixedDecision(AccessResult.neutral().setCacheMaxAge(0), fault);
}

export const ALLOWED = verdictOf(undefined, fixedDecision(AccessResult.allowed()));
export const NEUTRAL = verdictOf(undefined, fixedDecision(AccessResult.neutral()));

/** Whether a denial stands whatever a later alternative would say. */
export function isFinal({ decision }: Verdict): boolean {
  const { state, fault, isUnreadable } = decision;
  return state === 'forbidden' || fault !== undefined || isUnreadable === true;
}

/** What a permission set says to a rule that needs no row. */
export function heldVerdict(rule: StaticRule, held: PermissionSet): Verdict {
  return verdictOf(rule, new HeldDecision(rule, held));
}

/** Works out its reason only if asked, since callers with different permissions take turns. */
class HeldDecision implements Decision {
  readonly state: AccessState;
  readonly cached = false;
  readonly fault = undefined;
  readonly expiresAt = Infinity;
  #result: AccessResult | undefined;

  constructor(
    private readonly rule: StaticRule,
    private readonly held: PermissionSet,
  ) {
    this.state = held.meets(rule) ? 'allowed' : rule.kind === 'never' ? 'forbidden' : 'neutral';
  }

  get reason(): string | undefined {
    return this.state === 'allowed' ? undefined : (this.#result ??= this.#makeResult()).reason;
  }

  get cacheability(): Cacheability {
    return (this.#result ??= this.#makeResult());
  }

  #makeResult(): AccessResult {
    const { rule, held, state } = this;
    if (rule.kind === 'never') return AccessResult.forbidden('Nobody has access.');
    if (rule.kind !== 'permission') {
      const result = AccessResult.allowedIf(state === 'allowed', describe(rule));
      return result.addCacheContexts([CLAIM_CONTEXTS[rule.kind]]);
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
