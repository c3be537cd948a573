import type { GraphQLObjectType } from 'graphql';
import type { Rule } from '../../policy/Rule.js';
import type { Annotations } from './Annotations.js';

/** The nearest default for a field: its type's, or else that of the interfaces that have it, or else `*.*`. */
export function defaultRules(
  annotations: Annotations,
  type: GraphQLObjectType,
  field: string,
): Rule[] {
  const rulesOf = ({ name }: { name: string }): Rule[] => annotations.rulesAt([`${name}.*`]);
  if (rulesOf(type).length > 0) return rulesOf(type);
  const interfaces = type
    .getInterfaces()
    .filter((each) => field in each.getFields() && rulesOf(each).length > 0);
  const nearest = interfaces.filter(
    (each) => !interfaces.some((other) => other.getInterfaces().includes(each)),
  );
  if (nearest.length > 0) return nearest.flatMap(rulesOf);
  return type.name.startsWith('Fieldgate') ? [] : annotations.rulesAt(['*.*']);
}
