import {
  getNullableType,
  type GraphQLNullableType,
  type GraphQLType,
  isEnumType,
  isInputObjectType,
} from 'graphql';
import { isRequired } from '../graphql/compat.js';
import type { FieldPlan, SchemaPlan } from '../graphql/plan/Plan.js';
import type { AnyRule, SingleRule } from '../policy/Rule.js';
import { type Gate, isEmpty, nodesIn, type RuleTree, type WriteNode } from '../rules/RuleTree.js';

/** A gate that bears on a coordinate, and why. */
export interface AppliedGate {
  readonly gate: Gate;
  readonly via: 'itself' | 'its type' | 'its field' | 'a required input' | 'its result';
}

/** A part of a schema that a role may or may not reach. */
export interface SchemaItem {
  readonly coordinate: string;
  readonly kind: 'type' | 'field' | 'input' | 'value';
  /** The type that must be reached first. */
  readonly typeName: string;
  /** What a field returns, or an input takes. */
  readonly type?: GraphQLType;
  /** Of a field and of its arguments. */
  readonly field?: FieldPlan;
  /** Before any resolver runs, a caller must pass one gate of each list. */
  readonly needs: readonly (readonly Gate[])[];
  /** The gates that `explain` shows and `diff` compares. */
  readonly gates: readonly AppliedGate[];
}

/** Whether it is a row of the matrix: a field, or an input or an enum's value that has a rule. */
export function isListed({ kind, gates }: SchemaItem): boolean {
  return kind === 'field' || (kind !== 'type' && gates.some(({ via }) => via === 'itself'));
}

/** A rule as the application wrote it, and its part of a gate. */
export interface WrittenRule {
  readonly rule: SingleRule | AnyRule;
  readonly tree: RuleTree;
}

export function writtenIn(gate: Gate | undefined): WrittenRule[] {
  return (gate?.parts ?? []).flatMap((tree) =>
    'rule' in tree && tree.rule ? { rule: tree.rule, tree } : [],
  );
}

/** The nodes that ask for an `addPermission`, if any call can bring them into play. */
export function movesIn(gate: Gate): WriteNode[] {
  return nodesIn(gate, 'write').filter(({ about, link, write: { kind, values } }) => {
    if (!link) return false;
    if (values.from === 'function' || values.properties.includes(link.from)) return true;
    return kind === 'creates' && about === 'leaving';
  });
}

/** Whether it is written as `Type.*` or `*.*`. */
export const isDefault = ({ coordinate }: { coordinate: string }): boolean =>
  coordinate.endsWith('.*');

const applied = (via: AppliedGate['via'], ...gates: (Gate | undefined)[]): AppliedGate[] =>
  gates.flatMap((gate) => (gate && !isEmpty(gate) ? { gate, via } : []));
const allOf = (gates: readonly AppliedGate[]): Gate[][] => gates.map(({ gate }) => [gate]);

/** By coordinate: the root fields, then the rest by name. An enum's value needs a rule to be among them. */
export function listItems(
  plan: SchemaPlan,
  { withPlainValues = false } = {},
): Map<string, SchemaItem> {
  const items = [...plan.fields.values()].flatMap((field) => itemsOfField(plan, field));
  const add = (gate: Gate | undefined, item: Omit<SchemaItem, 'needs' | 'gates'>): void => {
    const gates = applied('itself', gate);
    items.push({ ...item, gates, needs: allOf(gates) });
  };
  for (const [typeName, gate] of plan.types)
    add(gate, { coordinate: typeName, kind: 'type', typeName });
  for (const [typeName, named] of Object.entries(plan.schema.getTypeMap())) {
    for (const { name, type } of isInputObjectType(named) ? Object.values(named.getFields()) : []) {
      const coordinate = `${typeName}.${name}`;
      add(plan.inputFields.get(coordinate), { coordinate, kind: 'input', typeName, type });
    }
    for (const { name } of isEnumType(named) ? named.getValues() : []) {
      const coordinate = `${typeName}.${name}`;
      const gate = plan.enumValues.get(coordinate);
      if (gate || withPlainValues) add(gate, { coordinate, kind: 'value', typeName });
    }
  }
  const depth = ({ field }: SchemaItem): number => (field?.root ? 0 : 1);
  items.sort((a, b) => depth(a) - depth(b) || (a.coordinate < b.coordinate ? -1 : 1));
  return new Map(items.map((item) => [item.coordinate, item]));
}

function itemsOfField(plan: SchemaPlan, field: FieldPlan): SchemaItem[] {
  const { coordinate, gate, parentType, inputs, results } = field;
  const typeName = parentType.name;
  const ofType = applied('its type', plan.types.get(typeName));
  const required = requiredGates(plan, field);
  const needs = [...allOf(ofType), [gate], ...required];
  const args = field.field.args.map(({ name, type }): SchemaItem => {
    const own = applied('itself', inputs.find((input) => input.name === name)?.gate);
    const gates = [...ofType, ...applied('its field', gate), ...own];
    const item = { kind: 'input', typeName, type, field, gates } as const;
    return { ...item, coordinate: `${coordinate}(${name}:)`, needs: [...needs, ...allOf(own)] };
  });
  const gates = [
    ...ofType,
    ...applied('itself', gate),
    ...applied('a required input', ...required.flat()),
    ...applied('its result', ...(results?.gates ?? [])),
  ];
  const { type } = field.field;
  return [{ coordinate, kind: 'field', typeName, type, field, needs, gates }, ...args];
}

/** For each input that no call of the field can leave out, the gates of which it must pass one. */
function requiredGates(plan: SchemaPlan, { field, inputs }: FieldPlan): Gate[][] {
  const required = inputs.length > 0 ? field.args.filter(isRequired) : [];
  const gates = inputs
    .filter(({ name }) => required.some((arg) => arg.name === name))
    .map(({ gate }) => [gate]);
  const types = new Set<GraphQLNullableType>(required.map(({ type }) => getNullableType(type)));
  for (const type of types) {
    if (isEnumType(type)) {
      const values = type
        .getValues()
        .map(({ name }) => plan.enumValues.get(`${type.name}.${name}`));
      if (values.every((gate) => gate !== undefined)) gates.push(values);
    }
    if (!isInputObjectType(type)) continue;
    for (const each of Object.values(type.getFields()).filter(isRequired)) {
      const gate = plan.inputFields.get(`${type.name}.${each.name}`);
      if (gate) gates.push([gate]);
      types.add(getNullableType(each.type));
    }
  }
  return gates;
}
