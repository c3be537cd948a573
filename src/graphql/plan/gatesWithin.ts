import { getNamedType, type GraphQLType, isEnumType, isInputObjectType } from 'graphql';
import type { Gate } from './Gate.js';
import type { SchemaPlan } from './Plan.js';

/** The gates of the enum values and input fields that a value of this type may hold, at any depth. */
export function gatesWithin({ enumValues, inputFields }: SchemaPlan, outer: GraphQLType): Gate[] {
  const gates: (Gate | undefined)[] = [];
  const types = new Set([getNamedType(outer)]);
  for (const type of types) {
    for (const { name } of isEnumType(type) ? type.getValues() : [])
      gates.push(enumValues.get(`${type.name}.${name}`));
    for (const field of isInputObjectType(type) ? Object.values(type.getFields()) : []) {
      gates.push(inputFields.get(`${type.name}.${field.name}`));
      types.add(getNamedType(field.type));
    }
  }
  return gates.flatMap((gate) => (gate && !gate.isEmpty ? gate : []));
}
