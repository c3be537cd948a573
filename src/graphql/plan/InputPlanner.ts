import {
  assertEnumType,
  getNamedType,
  getNullableType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputType,
  type GraphQLSchema,
  isEnumType,
  isInputObjectType,
  isListType,
} from 'graphql';
import type { Problems } from '../../policy/problems.js';
import type { Rule } from '../../policy/Rule.js';
import { type Gate, nodesIn } from '../../rules/RuleTree.js';
import { getOrCreate, isObject } from '../../support/values.js';
import { defaultValueOf } from '../compat.js';
import type { Annotations } from './Annotations.js';
import { enumInputGates, gatesOfGiven } from './givenInputs.js';
import type { GuardedInput } from './Plan.js';
import { planGate } from './planGate.js';
import type { Planning, RuledField, RuledInput } from './Planning.js';
import { placeOf } from './readDirectives.js';
import { readIdPath } from './rowSources.js';
import type { Element } from './schemaParts.js';

/** Finds the paths from arguments to guarded input fields and enum values, so that no other input is walked. */
export class InputPlanner {
  readonly gates = new Map<string, Gate>();
  /** The input types that can hold a guarded field, however deep. */
  readonly #holders = new Map<string, GuardedInput[]>();

  constructor(
    schema: GraphQLSchema,
    private readonly annotations: Annotations,
    private readonly enums: EnumGates,
    private readonly planning: Planning,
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
        const input = this.plan(field, [coordinate], Object.values(type.getFields()));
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
    siblings: RuledInput['siblings'],
  ): GuardedInput | undefined {
    const rules = this.annotations.rulesAt(coordinates);
    const named = getNamedType(input.type);
    const fields = this.#holders.get(named.name);
    const values = this.enums.byValue.get(named.name);
    if (rules.length === 0 && !fields && !values) return undefined;
    const gate = planGate(coordinates[0] ?? input.name, rules, this.planning, { siblings });
    return {
      name: input.name,
      type: input.type,
      gate,
      defaultValue: defaultValueOf(input),
      fields: fields ?? [],
      gatesOfValue: values && enumInputGates(assertEnumType(named), values),
    };
  }

  /** Checks the rules about rows among a field's inputs, at any depth, against that field. */
  validateFor(
    coordinate: string,
    field: RuledField['field'],
    inputs: readonly GuardedInput[],
  ): void {
    const refuse = ({ place, coordinate: at }: Rule, cause: string): void =>
      this.planning.problems.refuse(place, `${at}: ${cause}`);
    for (const { gate, fields, defaultValue } of inputsWithin(inputs)) {
      for (const { rule, source } of nodesIn(gate, 'row'))
        if (source.from === 'argument')
          readIdPath(source.key, field, (cause) => refuse(rule, `in ${coordinate}, ${cause}`));
      if (defaultValue === undefined) continue;
      // A default needs no permission, so the rule would not be asked about the row that it names.
      const parts = [gate, ...gatesOfGiven(fields, defaultValue, Infinity)];
      const [node] = nodesIn({ kind: 'all', parts }, 'check', 'group');
      if (node)
        refuse(
          node.rule,
          `the default of ${gate.coordinate} gives it a value that this rule would never judge. Remove the default.`,
        );
    }
  }
}

/** These inputs, and all that they can hold. */
export function inputsWithin(inputs: readonly GuardedInput[]): GuardedInput[] {
  if (inputs.length === 0) return [];
  const found = new Set(inputs);
  for (const input of found) for (const inner of input.fields) found.add(inner);
  return [...found];
}

/** The gates of the enum values that have rules. */
export class EnumGates {
  readonly byCoordinate = new Map<string, Gate>();
  /** By the enum's name, and then by the value that resolvers get and give. */
  readonly byValue = new Map<string, Map<unknown, Gate>>();

  constructor(schema: GraphQLSchema, annotations: Annotations, planning: Planning) {
    for (const type of Object.values(schema.getTypeMap()).filter(isEnumType)) {
      // Two names may stand for one value. A resolver cannot tell them apart, so each has the rules of both.
      const names = new Map<unknown, string[]>();
      for (const { name, value } of type.getValues())
        getOrCreate(names, value, () => []).push(`${type.name}.${name}`);
      for (const [value, coordinates] of names) {
        const rules = annotations.rulesAt(coordinates);
        for (const coordinate of rules.length > 0 ? coordinates : []) {
          const gate = planGate(coordinate, rules, planning);
          this.byCoordinate.set(coordinate, gate);
          getOrCreate(this.byValue, type.name, () => new Map()).set(value, gate);
        }
      }
    }
  }

  /** An input's default needs no permission, so a guarded value there would be open to all. */
  validateDefaults(elements: readonly Element[], problems: Problems): void {
    for (const { coordinate, kind, element } of this.byValue.size > 0 ? elements : []) {
      if (!['an argument', 'an input field', "a directive's argument"].includes(kind)) continue;
      const input = element as GraphQLArgument;
      const gate = this.#gateIn(defaultValueOf(input), input.type);
      const message = `its default holds ${gate?.coordinate}, which has a rule. Choose another default.`;
      if (gate) problems.error(placeOf(input.astNode), `${coordinate}: ${message}`);
    }
  }

  #gateIn(value: unknown, given: GraphQLInputType): Gate | undefined {
    const type = getNullableType(given);
    if (value === undefined) return undefined;
    if (isListType(type))
      return [value]
        .flat()
        .map((item) => this.#gateIn(item, type.ofType))
        .find(Boolean);
    if (!isInputObjectType(type)) return this.byValue.get(String(type))?.get(value);
    const fields = isObject(value) ? Object.values(type.getFields()) : [];
    return fields
      .map((field) => this.#gateIn(Reflect.get(value as object, field.name), field.type))
      .find(Boolean);
  }
}
