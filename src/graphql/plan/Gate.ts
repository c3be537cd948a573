import type { BoundCheck } from '../../engine/runs/BoundCheck.js';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import {
  type AnyRule,
  isMet,
  isOptional,
  type RowRule,
  type StaticRule,
} from '../../policy/Rule.js';
import { staticVerdict } from './staticVerdict.js';
import type { Verdict } from './Verdict.js';

export interface PlannedCheck {
  readonly rule: RowRule;
  /** Where the entity's id is, unless the rule has `idFrom`: a path into the arguments, or a property. */
  readonly idArg: readonly string[] | undefined;
  readonly idField: string | undefined;
  /** Whether a call has no id at `idArg` unless it gives one. */
  readonly isOmittable: boolean;
  /** Whether every call has exactly one id at `idArg`. */
  readonly isCertain: boolean;
  /** Among alternatives, an optional rule that does not apply is neutral. Elsewhere it passes. */
  readonly isAlternative: boolean;
  bound?: BoundCheck;
}

/** Alternatives of which one at least may need a row. */
export interface PlannedAny {
  readonly rule: AnyRule;
  readonly alternatives: readonly Gate[];
}

export type Step = PlannedCheck | PlannedAny;

export const isAny = (step: Step): step is PlannedAny => step.rule.kind === 'any';

/** Whether it asks for permissions that the caller holds site-wide, so that it needs no row. */
export function isMetSiteWide({ rule }: PlannedCheck, held: PermissionSet): boolean {
  return rule.kind === 'permission' && isMet(rule, (name) => held.has(name));
}

/** All the rules that apply at one coordinate. */
export class Gate {
  /** Every check that some step may ask. */
  readonly checks: readonly PlannedCheck[];
  // Most calls in a row are for one caller, so one remembered answer serves nearly all.
  #lastAsked: PermissionSet | undefined;
  #verdicts: readonly Verdict[] = [];
  #refusal: Verdict | undefined;

  constructor(
    readonly coordinate: string,
    /** Those that a permission set decides. They are asked first. */
    readonly rules: readonly (StaticRule | AnyRule)[],
    /** The others, in the order in which they are asked. */
    readonly steps: readonly Step[] = [],
  ) {
    this.checks = steps.flatMap((step) =>
      isAny(step) ? step.alternatives.flatMap(({ checks }) => checks) : step,
    );
  }

  get isEmpty(): boolean {
    return this.rules.length === 0 && this.steps.length === 0;
  }

  /** Whether some rule applies even where an id is left out. */
  get isBinding(): boolean {
    return this.rules.length > 0 || this.steps.some(({ rule }) => !isOptional(rule));
  }

  get usesPermissions(): boolean {
    const isUsing = (step: Step): boolean =>
      isAny(step)
        ? step.alternatives.some((each) => each.usesPermissions)
        : step.rule.kind === 'permission';
    return this.rules.length > 0 || this.steps.some(isUsing);
  }

  /** The check that a caller with these permissions meets first, if any. */
  firstCheck(held: PermissionSet): PlannedCheck | undefined {
    for (const step of this.refusal(held) ? [] : this.steps) {
      const first = isAny(step)
        ? step.alternatives.find((each) => !each.refusal(held))?.firstCheck(held)
        : step;
      if (first && !isMetSiteWide(first, held)) return first;
    }
    return undefined;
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
