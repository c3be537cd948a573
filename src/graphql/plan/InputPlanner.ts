import {
  assertEnumType,
  getNamedType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
  isInputObjectType,
} from 'graphql';
import type { Problems } from '../../policy/problems.js';
import type { Gate } from '../../rules/RuleTree.js';
import { getOrCreate } from '../../support/values.js';
import { defaultValueOf } from '../compat.js';
import type { Annotations } from './Annotations.js';
import type { EnumGates } from './EnumGates.js';
import { enumInputGates } from './givenInputs.js';
import type { GuardedInput } from './Plan.js';
import { planGate } from './planGate.js';

/** Finds the paths from arguments to guarded input fields and enum values, so that no other input is walked. */
export class InputPlanner {
  readonly gates = new Map<string, Gate>();
  /** The input types that can hold a guarded field, however deep. */
  readonly #holders = new Map<string, GuardedInput[]>();

  constructor(
    schema: GraphQLSchema,
    private readonly annotations: Annotations,
    private readonly enums: EnumGates,
    private readonly problems: Problems,
  ) {
    const types = Object.values(schema.getTypeMap()).filter(isInputObjectType);
    const usedBy = new Map<string, string[]>();
    for (const type of types) {
      for (const field of Object.values(type.getFields())) {
        getOrCreate(usedBy, getNamedType(field.type).name, () => []).push(type.name);
        const hasRules = annotations.rulesAt([`${type.name}.${field.name}`]).length > 0;
        if (hasRules || enums.byValue.has(getNamedType(field.type).name))
          this.#holders.set(type.name, []);
      }
    }
    // A Map's iterator also visits what is added meanwhile.
    for (const name of this.#holders.keys()) {
      for (const user of usedBy.get(name) ?? []) getOrCreate(this.#holders, user, () => []);
    }
    for (const type of types.filter(({ name }) => this.#holders.has(name))) {
      for (const field of Object.values(type.getFields())) {
        const coordinate = `${type.name}.${field.name}`;
        const input = this.plan(field, [coordinate]);
        if (!input) continue;
        this.#holders.get(type.name)?.push(input);
        this.gates.set(coordinate, input.gate);
      }
    }
  }

  /** `coordinates` are the input's own, then those it inherits rules from. */
  plan(
    input: GraphQLArgument | GraphQLInputField,
    coordinates: readonly string[],
  ): GuardedInput | undefined {
    const rules = this.annotations.rulesAt(coordinates);
    const named = getNamedType(input.type);
    const fields = this.#holders.get(named.name);
    const values = this.enums.byValue.get(named.name);
    if (rules.length === 0 && !fields && !values) return undefined;
    const gate = planGate(coordinates[0] ?? input.name, rules, this.problems);
    return {
      name: input.name,
      type: input.type,
      gate,
      defaultValue: defaultValueOf(input),
      fields: fields ?? [],
      gatesOfValue: values && enumInputGates(assertEnumType(named), values),
    };
  }
}
