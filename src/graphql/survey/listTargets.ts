import { type GraphQLType, isEnumType, isInputObjectType } from 'graphql';
import { type Gate, isEmpty } from '../../rules/RuleTree.js';
import type { SchemaPlan } from '../plan/Plan.js';
import type { Reach } from './Reach.js';
import type { Survey } from './Survey.js';

/** A gate that bears on a coordinate, and why. */
export interface AppliedGate {
  readonly gate: Gate;
  readonly via: 'itself' | 'its type' | 'its field' | 'a required input' | 'its result';
}

/** Something that a role may or may not reach. */
export interface Target {
  readonly coordinate: string;
  /** An enum's value counts as an input. */
  readonly kind: 'type' | 'field' | 'guarded input' | 'plain input';
  /** The type that must be reached first. */
  readonly typeName: string;
  /** What a field returns, or an input takes. */
  readonly type?: GraphQLType;
  reach(survey: Survey): Reach;
  /** For a field, the object types that it can return to the account. */
  leadsTo?(survey: Survey): string[];
  gates(survey: Survey): AppliedGate[];
}

const via = (why: AppliedGate['via'], ...gates: (Gate | undefined)[]): AppliedGate[] =>
  gates.flatMap((gate) => (gate && !isEmpty(gate) ? { gate, via: why } : []));

const kindOfInput = (gate: Gate | undefined): Target['kind'] =>
  gate && !isEmpty(gate) ? 'guarded input' : 'plain input';

/** By coordinate: the root fields, then the rest by name. An enum's value needs a rule to be among them. */
export function listTargets(
  plan: SchemaPlan,
  { withPlainValues = false } = {},
): Map<string, Target> {
  const [roots, others]: [Target[], Target[]] = [[], []];
  for (const [typeName, gate] of plan.types) {
    const reach = (survey: Survey): Reach => survey.type(typeName);
    others.push({
      coordinate: typeName,
      kind: 'type',
      typeName,
      reach,
      gates: () => via('itself', gate),
    });
  }
  for (const [coordinate, field] of plan.fields) {
    const typeName = field.parentType.name;
    const ofType = via('its type', plan.types.get(typeName));
    const list = field.root ? roots : others;
    list.push({
      coordinate,
      kind: 'field',
      typeName,
      type: field.field.type,
      reach: (survey) => survey.field(field),
      leadsTo: (survey) =>
        survey
          .resultTypes(field)
          .filter((name) => plan.types.has(name) && survey.type(name) !== 'no'),
      gates: (survey) => [
        ...ofType,
        ...via('itself', field.gate),
        ...via('a required input', ...survey.requiredGates(field).flat()),
        ...via('its result', ...(field.results?.gates ?? [])),
      ],
    });
    for (const { name, type } of field.field.args) {
      const gate = field.inputs.find((input) => input.name === name)?.gate;
      list.push({
        coordinate: `${coordinate}(${name}:)`,
        kind: kindOfInput(gate),
        typeName,
        type,
        reach: (survey) => survey.argument(field, name),
        gates: () => [...ofType, ...via('its field', field.gate), ...via('itself', gate)],
      });
    }
  }
  for (const type of Object.values(plan.schema.getTypeMap()).filter(isInputObjectType)) {
    for (const { name, type: taken } of Object.values(type.getFields())) {
      const coordinate = `${type.name}.${name}`;
      const gate = plan.inputFields.get(coordinate);
      const reach = (survey: Survey): Reach => survey.inputField(type.name, name);
      others.push({
        coordinate,
        kind: kindOfInput(gate),
        typeName: type.name,
        type: taken,
        reach,
        gates: () => via('itself', gate),
      });
    }
  }
  for (const type of Object.values(plan.schema.getTypeMap()).filter(isEnumType)) {
    for (const { name } of type.getValues()) {
      const coordinate = `${type.name}.${name}`;
      const gate = plan.enumValues.get(coordinate);
      if (!gate && !withPlainValues) continue;
      others.push({
        coordinate,
        kind: kindOfInput(gate),
        typeName: type.name,
        reach: (survey) => survey.enumValue(type.name, name),
        gates: () => via('itself', gate),
      });
    }
  }
  const byName = (a: Target, b: Target): number => (a.coordinate < b.coordinate ? -1 : 1);
  return new Map(
    [...roots.sort(byName), ...others.sort(byName)].map((each) => [each.coordinate, each]),
  );
}

/** The rows of a matrix. */
export function isListed({ kind }: Target): boolean {
  return kind === 'field' || kind === 'guarded input';
}
