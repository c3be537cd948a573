import type { GraphQLAbstractType } from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import type { Gate } from './Gate.js';
import type { Verdict } from './Verdict.js';

/** The rules of the object types, or of the enum values, that a field can return. */
export class ResultGates {
  readonly hasChecks: boolean;
  readonly hasStaticRules: boolean;
  readonly #only: Gate | undefined;
  #lastAsked: PermissionSet | undefined;
  #lastRefusals: Verdict[] = [];

  constructor(
    /** By coordinate. Those with no rule are absent. */
    readonly gates: ReadonlyMap<string, Gate>,
    /** Whether each that is possible has a rule. */
    readonly isComplete: boolean,
    readonly abstractType: GraphQLAbstractType | undefined,
    /** For an enum, the gates by what a resolver returns. */
    private readonly byValue?: ReadonlyMap<unknown, Gate>,
  ) {
    this.hasChecks = [...gates.values()].some((gate) => gate.checks.length > 0);
    this.hasStaticRules = [...gates.values()].some((gate) => gate.rules.length > 0);
    this.#only = [...gates.values()][0];
  }

  /** Whether no result can go unjudged, so that a root field of the query type needs no rule. */
  get isBinding(): boolean {
    return this.isComplete && [...this.gates.values()].every((gate) => gate.isBinding);
  }

  /** The gate of a result, if the field's type is not abstract. */
  gateOf(result: unknown): Gate | undefined {
    return this.byValue ? this.byValue.get(result) : this.#only;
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
