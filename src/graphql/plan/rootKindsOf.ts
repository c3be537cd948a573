import { type GraphQLNamedType, type GraphQLSchema, isObjectType } from 'graphql';
import type { Problems } from '../../policy/problems.js';
import { didYouMean } from '../../support/didYouMean.js';
import { quote } from '../../support/values.js';
import type { RootKind } from './Plan.js';

/** The types whose fields are root fields, by name. A mutation namespace is one of them. */
export type RootKinds = ReadonlyMap<string, RootKind>;

export function rootKindsOf(
  schema: GraphQLSchema,
  namespaces: readonly string[],
  problems: Problems,
): RootKinds {
  const kinds = new Map<string, RootKind>();
  const add = (type: GraphQLNamedType | null | undefined, kind: RootKind): unknown =>
    type && kinds.set(type.name, kind);
  add(schema.getQueryType(), 'query');
  add(schema.getSubscriptionType(), 'subscription');
  add(schema.getMutationType(), 'mutation');

  const valid = Object.values(schema.getTypeMap())
    .filter((type) => isObjectType(type) && !kinds.has(type.name) && !type.name.startsWith('__'))
    .map(({ name }) => name);
  for (const name of namespaces) {
    if (valid.includes(name)) kinds.set(name, 'mutation');
    else {
      const message = `${quote(name)} is no object type below the root.${didYouMean(name, valid)}`;
      problems.error({ file: 'mutationNamespaces' }, message);
    }
  }
  return kinds;
}
