import { type FieldNode, getNamedType, type GraphQLSchema, Kind } from 'graphql';
import { getOrCreate } from '../../support/values.js';
import { objectTypesOf } from '../plan/schemaTypes.js';

/** What `stitchSchemas` adds to a request, so that it can fetch an object's other parts. */
interface StitchingInfo {
  readonly fieldNodesByType?: Record<string, readonly FieldNode[]>;
  readonly fieldNodesByField?: Record<string, Record<string, readonly FieldNode[]>>;
}

/** For each type of a stitched schema, each `Type.key` that decides which parts are merged into it. */
export function mergeKeysOf(schema: GraphQLSchema): Map<string, string[]> {
  const info = (schema.extensions?.stitchingInfo ?? {}) as StitchingInfo;
  const keys = new Map<string, string[]>();

  function add(found: string[], typeName: string, nodes: readonly FieldNode[]): void {
    for (const type of objectTypesOf(schema, schema.getType(typeName))) {
      for (const { alias, name, selectionSet } of nodes) {
        found.push(`${type.name}.${(alias ?? name).value}`);
        const inner = selectionSet?.selections.filter((each) => each.kind === Kind.FIELD) ?? [];
        const field = type.getFields()[name.value];
        if (field) add(found, getNamedType(field.type).name, inner);
      }
    }
  }

  const byField = Object.entries(info.fieldNodesByField ?? {}).map(
    ([name, fields]) => [name, Object.values(fields).flat()] as const,
  );
  for (const [name, nodes] of [...Object.entries(info.fieldNodesByType ?? {}), ...byField]) {
    add(
      getOrCreate(keys, name, () => []),
      name,
      nodes,
    );
  }
  return keys;
}
