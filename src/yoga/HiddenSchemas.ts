import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  specifiedRules,
  validate,
  type ValidationRule,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Guard } from '../graphql/guard/Guard.js';
import { NoPlaceholderRule, visibleSchema } from '../graphql/hide/visibleSchema.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import { getOrCreate } from '../support/values.js';

const MAX_SCHEMAS = 64;

/** graphql 16 passes such an operation, which would leave the whole schema's errors to be shown. */
const KnownRootRule: ValidationRule = (context) => ({
  OperationDefinition(node) {
    if (context.getSchema().getRootType(node.operation)) return;
    context.reportError(
      new GraphQLError(`The schema has no ${node.operation} type.`, { nodes: node }),
    );
  },
});

const RULES = [...specifiedRules, NoPlaceholderRule, KnownRootRule];

export interface View {
  readonly schema: GraphQLSchema;
  validate(document: DocumentNode): readonly GraphQLError[];
}

/** Each permission set's view of a schema, with a validation cache of its own. */
export class HiddenSchemas {
  readonly #views = new WeakMap<Guard, LRUCache<PermissionSet, View>>();

  viewOf(guard: Guard, held: PermissionSet): View {
    const views = getOrCreate(this.#views, guard, () => new LRUCache({ max: MAX_SCHEMAS }));
    return getOrCreate(views, held, () => {
      const schema = visibleSchema(guard.plan, held);
      const results = new WeakMap<DocumentNode, readonly GraphQLError[]>();
      return {
        schema,
        validate: (document) =>
          getOrCreate(results, document, () =>
            validate(schema, document, RULES).map(({ message, nodes }) =>
              validationError(message, nodes),
            ),
          ),
      };
    });
  }
}

/** Marked as Yoga marks its own, so that the two cannot be told apart. */
export function validationError(message: string, nodes?: GraphQLError['nodes']): GraphQLError {
  const extensions = { code: 'GRAPHQL_VALIDATION_FAILED', http: { spec: true, status: 400 } };
  return new GraphQLError(message, { nodes, extensions });
}
