import type { GraphQLAbstractType } from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import type { Gate, Verdict } from './Gate.js';

/** The rules of the object types that a field can return. */
export class ResultGates {
  readonly hasChecks: boolean;
  readonly hasStaticRules: boolean;
  /** The gate of the one possible type, if the field's type is not abstract. */
  readonly only: Gate | undefined;
  #lastAsked: PermissionSet | undefined;
  #lastRefusals: Verdict[] = [];

  constructor(
    /** By type name. Types with no rule are absent. */
    readonly gates: ReadonlyMap<string, Gate>,
    /** Whether every possible type has a rule. */
    readonly isComplete: boolean,
    readonly abstractType: GraphQLAbstractType | undefined,
  ) {
    this.hasChecks = [...gates.values()].some((gate) => gate.checks.length > 0);
    this.hasStaticRules = [...gates.values()].some((gate) => gate.rules.length > 0);
    this.only = abstractType ? undefined : [...gates.values()][0];
  }

  /** A refusal if permissions alone deny every possible type. */
  refusal(held: PermissionSet): Verdict | undefined {
    const refusals = this.#refusals(held);
    return this.isComplete && refusals.length === this.gates.size ? refusals[0] : undefined;
  }

  #refusals(held: PermissionSet): Verdict[] {
    if (held !== this.#lastAsked) {
      this.#lastRefusals = [...this.gates.values()].flatMap((gate) => gate.refusal(held) ?? []);
      this.#lastAsked = held;
    }
    return this.#lastRefusals;
  }
}
