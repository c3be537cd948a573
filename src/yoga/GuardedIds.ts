import {
  type DocumentNode,
  type GraphQLNamedType,
  type OperationDefinitionNode,
  parse,
  type SelectionNode,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import type { SchemaPlan } from '../graphql/plan/Plan.js';
import { objectTypesOf } from '../graphql/plan/schemaParts.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import { reduce } from '../rules/reduce.js';
import { type Gate, isEmpty } from '../rules/RuleTree.js';
import { getOrCreate } from '../support/values.js';

/**
 * Keeps a response cache from selecting ids that the caller may be denied.
 *
 * The cache adds the id to each selection that lacks it, and a denial of that would cost the client
 * data that it may see. The cache takes `id @skip(if: true)` for a selection, and adds none beside it.
 */
export class GuardedIds {
  readonly #gates = new Map<string, Gate>();
  readonly #documents = new WeakMap<object, WeakMap<DocumentNode, DocumentNode>>();

  constructor(
    private readonly plan: SchemaPlan,
    private readonly names: readonly string[],
  ) {
    for (const { coordinate, field, gate } of plan.fields.values()) {
      if (names.includes(field.name) && !isEmpty(gate)) this.#gates.set(coordinate, gate);
    }
  }

  get areAny(): boolean {
    return this.#gates.size > 0;
  }

  /** Leaves the cache the ids that these permissions are sure to open. */
  skipIn(document: DocumentNode, held: PermissionSet | undefined): DocumentNode {
    const documents = getOrCreate(this.#documents, held ?? this, () => new WeakMap());
    return getOrCreate(documents, document, () => {
      const types = new TypeInfo(this.plan.schema);
      const visitor = visitWithTypeInfo(types, {
        SelectionSet: (set) => {
          const skipped = this.#namesOn(types.getParentType(), held).map(skippedField);
          return skipped.length > 0
            ? { ...set, selections: [...set.selections, ...skipped] }
            : undefined;
        },
      });
      return visit(document, visitor);
    });
  }

  #namesOn(type: GraphQLNamedType | null | undefined, held: PermissionSet | undefined): string[] {
    if (!type || !('getFields' in type)) return [];
    const objects = objectTypesOf(this.plan.schema, type);
    return this.names.filter(
      (name) =>
        name in type.getFields() &&
        objects.some((each) => mayDeny(this.#gates.get(`${each.name}.${name}`), held)),
    );
  }
}

function mayDeny(gate: Gate | undefined, held: PermissionSet | undefined): boolean {
  const left = gate && held && reduce(gate, { held });
  return gate !== undefined && !(left?.kind === 'decided' && left.verdict.allowed);
}

function skippedField(name: string): SelectionNode {
  const [query] = parse(`{ ${name} @skip(if: true) }`, { noLocation: true }).definitions;
  return (query as OperationDefinitionNode).selectionSet.selections[0] as SelectionNode;
}
