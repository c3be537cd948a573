import { type FieldNode, type GraphQLResolveInfo, Kind } from 'graphql';
import { defaultValueOf } from '../compat.js';
import type { FieldPlan } from '../plan/Plan.js';

/** The `info` for a field that a guard resolves by itself, ahead of the executor. */
export function infoFor(
  { field, parentType }: FieldPlan,
  info: GraphQLResolveInfo,
  prev: GraphQLResolveInfo['path'] | undefined,
  selected: FieldNode[] = [],
): GraphQLResolveInfo {
  const unselected: FieldNode = { kind: Kind.FIELD, name: { kind: Kind.NAME, value: field.name } };
  return {
    ...info,
    fieldName: field.name,
    fieldNodes: selected.length > 0 ? selected : [unselected],
    returnType: field.type,
    parentType,
    path: { prev, key: field.name, typename: parentType.name },
  };
}

export function defaultArgs({ field }: FieldPlan): Record<string, unknown> {
  const args: Record<string, unknown> = {};
  for (const arg of field.args) {
    const value = defaultValueOf(arg);
    if (value !== undefined) args[arg.name] = value;
  }
  return args;
}
