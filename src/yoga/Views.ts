import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  parse,
  specifiedRules,
  validate,
  type ValidationRule,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Guard } from '../graphql/guard/Guard.js';
import { TypeGraph } from '../graphql/hide/TypeGraph.js';
import { VisibleSchema } from '../graphql/hide/VisibleSchema.js';
import { NoPlaceholderRule } from '../graphql/hide/VisibleTypes.js';
import type { PermissionSet } from '../policy/PermissionSet.js';
import { getOrCreate } from '../support/values.js';

const MAX_VIEWS = 64;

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

/** One permission set's view of a schema. */
export class View {
  readonly schema: GraphQLSchema;
  readonly #errors = new WeakMap<DocumentNode, readonly GraphQLError[]>();
  readonly #documents = new WeakMap<DocumentNode, DocumentNode>();

  constructor(
    graph: TypeGraph,
    private readonly held: PermissionSet,
  ) {
    this.schema = new VisibleSchema(graph, held);
  }

  validate(document: DocumentNode): readonly GraphQLError[] {
    return getOrCreate(this.#errors, document, () =>
      validate(this.schema, document, RULES).map(({ message, nodes }) =>
        validationError(message, nodes),
      ),
    );
  }

  /**
   * The document as this view runs it. Plugins such as graphql-jit keep what they make of a document
   * and its schema under the document alone, or under its printed text, and would serve one view's
   * introspection to another. So each view has its own copy, told apart by a fragment that nothing uses.
   */
  ownCopyOf(document: DocumentNode): DocumentNode {
    return getOrCreate(this.#documents, document, () => {
      const mark = `fragment FieldgateView${this.held.id} on __Schema { __typename }`;
      const { definitions } = parse(mark, { noLocation: true });
      return { kind: document.kind, definitions: [...document.definitions, ...definitions] };
    });
  }
}

/** The views of one guarded schema that were used last. */
export class Views {
  readonly #graph: TypeGraph;
  readonly #views = new LRUCache<PermissionSet, View>({ max: MAX_VIEWS });

  constructor({ plan }: Guard) {
    this.#graph = new TypeGraph(plan);
  }

  of(held: PermissionSet): View {
    return getOrCreate(this.#views, held, () => new View(this.#graph, held));
  }
}

/** Marked as Yoga marks its own, so that the two cannot be told apart. */
export function validationError(message: string, nodes?: GraphQLError['nodes']): GraphQLError {
  const extensions = { code: 'GRAPHQL_VALIDATION_FAILED', http: { spec: true, status: 400 } };
  return new GraphQLError(message, { nodes, extensions });
}
