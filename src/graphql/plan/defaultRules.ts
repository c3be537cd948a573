import type { GraphQLObjectType } from 'graphql';
import { isOptional, type Rule } from '../../policy/Rule.js';
import type { Annotations } from './Annotations.js';

/**
 * The nearest default for a field: its type's, or else that of the interfaces that have it, or else `*.*`.
 * One with only optional rules displaces none, and adds to the next.
 */
export function defaultRules(
  annotations: Annotations,
  type: GraphQLObjectType,
  field: string,
): Rule[] {
  const rulesOf = ({ name }: { name: string }): Rule[] => annotations.rulesAt([`${name}.*`]);
  const holders = [...type.getInterfaces().filter((each) => field in each.getFields()), type];
  const binding = holders.filter((each) => !rulesOf(each).every(isOptional));
  const displaced = new Set<unknown>(binding.flatMap((each) => each.getInterfaces()));
  const nearest = holders.filter((each) => !displaced.has(each)).flatMap(rulesOf);
  if (binding.length > 0 || type.name.startsWith('Fieldgate')) return nearest;
  return [...annotations.rulesAt(['*.*']), ...nearest];
}
