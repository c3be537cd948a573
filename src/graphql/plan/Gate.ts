import type { Decision } from '../../cache/Decision.js';
import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { type CheckRule, isMet, type RowRule, type StaticRule } from '../../policy/Rule.js';
import { AccessResult, type AccessState } from '../../result/AccessResult.js';

/** A rule and what it decided. There is no rule if a fault came before any could be asked. */
export interface Verdict {
  readonly rule: StaticRule | CheckRule | undefined;
  readonly decision: Decision;
}

export interface PlannedCheck {
  readonly rule: RowRule;
  /** Where the entity's id is: a path into the arguments, or a property of the object. */
  readonly idArg: readonly string[] | undefined;
  readonly idField: string | undefined;
  bound?: BoundCheck;
}

/** Whether it asks for permissions that the caller holds site-wide, so that it needs no row. */
export function isMetSiteWide({ rule }: PlannedCheck, held: PermissionSet): boolean {
  return rule.kind === 'permission' && isMet(rule, (name) => held.has(name));
}

/** All the rules that apply at one coordinate. */
export class Gate {
  // Most calls in a row are for one caller, so one remembered answer serves nearly all.
  #lastAsked: PermissionSet | undefined;
  #verdicts: readonly Verdict[] = [];
  #refusal: Verdict | undefined;

  constructor(
    readonly coordinate: string,
    readonly rules: readonly StaticRule[],
    readonly checks: readonly PlannedCheck[] = [],
  ) {}

  get isEmpty(): boolean {
    return this.rules.length === 0 && this.checks.length === 0;
  }

  get usesPermissions(): boolean {
    return this.rules.length > 0 || this.checks.some(({ rule }) => rule.kind === 'permission');
  }

  /** The check that a caller with these permissions is sure to meet first, if any. */
  firstCheck(held: PermissionSet): PlannedCheck | undefined {
    return this.refusal(held) ? undefined : this.checks.find((each) => !isMetSiteWide(each, held));
  }

  /** The first rule that these permissions fail, if any. */
  refusal(held: PermissionSet): Verdict | undefined {
    this.verdicts(held);
    return this.#refusal;
  }

  /** What each rule says to these permissions. */
  verdicts(held: PermissionSet): readonly Verdict[] {
    if (held !== this.#lastAsked) this.#ask(held);
    return this.#verdicts;
  }

  #ask(held: PermissionSet): void {
    this.#verdicts = this.rules.map((rule) => staticVerdict(rule, held));
    this.#refusal = this.#verdicts.find(({ decision }) => !decision.allowed);
    this.#lastAsked = held;
  }
}

export function staticVerdict(rule: StaticRule, held: PermissionSet): Verdict {
  return { rule, decision: new StaticDecision(rule, held) };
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
    this.allowed = rule.kind !== 'never' && isMet(rule, (name) => held.has(name));
    this.state = this.allowed ? 'allowed' : rule.kind === 'never' ? 'forbidden' : 'neutral';
  }

  get reason(): string | undefined {
    return this.allowed ? undefined : this.toResult().reason;
  }

  toResult(): AccessResult {
    return (this.#result ??= resultOf(this.rule, this.held));
  }
}

function resultOf(rule: StaticRule, held: PermissionSet): AccessResult {
  if (rule.kind === 'never') return AccessResult.forbidden('Nobody has access.');
  const account = { hasPermission: (name: string) => held.has(name) };
  const all = AccessResult.allowedIfHasPermissions(account, rule.all, 'AND');
  const any = AccessResult.allowedIfHasPermissions(account, rule.any, 'OR');
  return rule.all.length === 0 ? any : rule.any.length === 0 ? all : all.andIf(any);
}
