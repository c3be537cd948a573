import {
  type FieldNode,
  getNamedType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isCompositeType,
  isIntrospectionType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { UntrustedParent } from '../../engine/faults.js';
import { getOrCreate, isObject, quote } from '../../support/values.js';
import { objectTypesOf } from '../plan/schemaParts.js';

/** GraphQL Tools puts this on each object that a subschema returned. */
const DELEGATED = Symbol.for('subschemaErrors');

/** Whether a field only reads what a subschema has already resolved. */
export function isDelegatedField({ resolve }: GraphQLField<unknown, unknown>): boolean {
  return resolve?.name === 'defaultMergedResolver';
}

type Refuse = (reason: string) => never;

/**
 * Keeps a client from choosing what rules read of a stitched or wrapped schema's objects.
 *
 * Such an object is the subschema's answer to the client's own selection. With `id: folderId` its
 * `id` is the folder's, and without `locked` it looks unlocked. So a rule may read a field of it only
 * if the operation selects that field under its own name, with no arguments.
 */
export class DelegatedObjects {
  /** A resolver that copies an object drops the mark, but its type's resolvers still tell. */
  readonly #types = new Set<string>();
  readonly #mergeKeys: ReadonlyMap<string, readonly string[]>;
  readonly #chosen = new WeakMap<OperationDefinitionNode, ReadonlySet<string>>();
  readonly #parents = new WeakMap<object, Map<unknown, UntrustedParent>>();

  constructor(private readonly schema: GraphQLSchema) {
    this.#mergeKeys = mergeKeysOf(schema);
    for (const type of Object.values(schema.getTypeMap())) {
      if (!isObjectType(type) || isIntrospectionType(type)) continue;
      if (Object.values(type.getFields()).some(isDelegatedField)) this.#types.add(type.name);
    }
    // An event's payload is a delegated object, or holds one.
    const events = schema.getSubscriptionType();
    if (events && this.#types.size > 0) this.#types.add(events.name);
  }

  has(object: unknown, type: GraphQLNamedType): object is object {
    if (!isObject(object)) return false;
    return (
      this.#types.has(type.name) || Array.isArray((object as Record<symbol, unknown>)[DELEGATED])
    );
  }

  /** What rules are given for an object: itself, unless it is delegated. */
  parentFor(object: unknown, type: GraphQLObjectType, info: GraphQLResolveInfo): unknown {
    if (!this.has(object, type)) return object;
    const chosen = this.#chosenIn(info);
    const isEvent = type === this.schema.getSubscriptionType() && !(info.fieldName in object);
    const own = isEvent ? getNamedType(info.returnType) : type;
    // One for each object, so that a check of the parent runs once for it.
    return getOrCreate(
      getOrCreate(this.#parents, object, () => new Map()),
      chosen,
      () => new UntrustedParent((refuse) => this.#viewOf(object, own, chosen, refuse) as object),
    );
  }

  #viewOf(
    value: unknown,
    type: GraphQLNamedType,
    chosen: ReadonlySet<string>,
    refuse: Refuse,
  ): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#viewOf(item, type, chosen, refuse));
    const hasFields = isObject(value) && isCompositeType(type);
    return hasFields ? this.#view(value, type, chosen, refuse) : value;
  }

  #view(
    object: object,
    type: GraphQLNamedType,
    chosen: ReadonlySet<string>,
    refuse: Refuse,
  ): object {
    const typeName: unknown = Reflect.get(object, '__typename');
    const possible = objectTypesOf(this.schema, this.schema.getType(type.name));
    const known = possible.filter(({ name }) => name === typeName);
    const types = known.length > 0 ? known : possible;

    const read = (key: string | symbol): unknown => {
      const value: unknown = Reflect.get(object, key);
      if (typeof key !== 'string') return value;
      const cannot = `A rule cannot read ${quote(key)} of a delegated ${type.name}`;
      if (types.some(({ name }) => chosen.has(`${name}.${key}`))) {
        refuse(`${cannot}: the operation uses that name as an alias, or gives it arguments.`);
      }
      if (types.some(({ name }) => this.#mergeKeys.get(name)?.some((each) => chosen.has(each)))) {
        refuse(`${cannot}: the operation has an alias for the key by which its parts are merged.`);
      }
      const field = types.map((each) => each.getFields()[key]).find(Boolean);
      if (field && value === undefined) refuse(`${cannot}: it was not selected.`);
      return field ? this.#viewOf(value, getNamedType(field.type), chosen, refuse) : value;
    };
    // Listing or testing its keys must not tell a check what was selected either.
    const keys = new Set([
      ...Object.keys(object),
      ...types.flatMap((t) => Object.keys(t.getFields())),
    ]);
    return new Proxy(
      {},
      {
        get: (_target, key) => read(key),
        has: (_target, key) => read(key) !== undefined,
        ownKeys: () => [...keys],
        getOwnPropertyDescriptor(_target, key) {
          const value = read(key);
          return value === undefined ? undefined : { value, enumerable: true, configurable: true };
        },
      },
    );
  }

  /**
   * Each `Type.key` whose value the client has chosen, anywhere in the operation: an application may
   * hand one delegated object to several selections.
   */
  #chosenIn({ schema, operation, fragments }: GraphQLResolveInfo): ReadonlySet<string> {
    return getOrCreate(this.#chosen, operation, () => {
      const chosen = new Set<string>();
      const typeInfo = new TypeInfo(schema);
      const visitor = visitWithTypeInfo(typeInfo, {
        Field({ alias, name, arguments: given = [] }) {
          const key = (alias ?? name).value;
          const parent = typeInfo.getParentType();
          const hasArgs = given.length > 0 && parent !== schema.getSubscriptionType();
          if (key === name.value && !hasArgs) return;
          for (const type of objectTypesOf(schema, parent)) chosen.add(`${type.name}.${key}`);
        },
      });
      for (const definition of [operation, ...Object.values(fragments)]) visit(definition, visitor);
      return chosen;
    });
  }
}

/** What `stitchSchemas` adds to a request, so that it can fetch an object's other parts. */
interface StitchingInfo {
  readonly fieldNodesByType?: Record<string, readonly FieldNode[]>;
  readonly fieldNodesByField?: Record<string, Record<string, readonly FieldNode[]>>;
}

/** For each type of a stitched schema, each `Type.key` that decides which parts are merged into it. */
function mergeKeysOf(schema: GraphQLSchema): Map<string, string[]> {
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
