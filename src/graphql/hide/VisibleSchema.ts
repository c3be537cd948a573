import {
  getNamedType,
  GraphQLDirective,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  GraphQLSchema,
} from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import type { TypeGraph } from './TypeGraph.js';
import { Visibility } from './Visibility.js';
import { VisibleTypes } from './VisibleTypes.js';

type TypeMap = Record<string, GraphQLNamedType>;

/**
 * A guarded schema without what some permissions can never reach. Its guards stay in place.
 *
 * Building a large schema takes hundreds of milliseconds, so this one starts empty, and copies each
 * type when a query first needs it.
 */
export class VisibleSchema extends GraphQLSchema {
  readonly #whole: GraphQLSchema;
  readonly #graph: TypeGraph;
  readonly #visibility: Visibility;
  readonly #types: VisibleTypes;
  #typeMap: TypeMap | undefined;
  #directives: readonly GraphQLDirective[] | undefined;

  constructor(graph: TypeGraph, held: PermissionSet) {
    const { schema } = graph.plan;
    const { description, extensions, astNode, extensionASTNodes } = schema;
    const about = { description, extensions, astNode, extensionASTNodes };
    super({ ...about, directives: [], assumeValid: true });
    this.#whole = schema;
    this.#graph = graph;
    this.#visibility = new Visibility(graph, held);
    this.#types = new VisibleTypes(graph, this.#visibility);
  }

  override getQueryType(): GraphQLObjectType | undefined {
    return this.#visible(this.#whole.getQueryType());
  }

  override getMutationType(): GraphQLObjectType | undefined {
    return this.#visible(this.#whole.getMutationType());
  }

  override getSubscriptionType(): GraphQLObjectType | undefined {
    return this.#visible(this.#whole.getSubscriptionType());
  }

  override getType(name: string): GraphQLNamedType | undefined {
    return this.#visible(this.#graph.find(name)?.type);
  }

  /** Validation lists its names for every query, so a type is copied only when it is read. */
  override getTypeMap(): TypeMap {
    if (this.#typeMap) return this.#typeMap;
    const names: Record<string, unknown> = Object.create(null);
    for (const vertex of this.#graph.types) {
      if (this.#visibility.hasType(vertex)) names[vertex.type.name] = true;
    }
    const get = (_names: unknown, name: string | symbol): unknown =>
      typeof name === 'string' ? this.getType(name) : undefined;
    return (this.#typeMap = new Proxy(names, { get }) as TypeMap);
  }

  override getImplementations({ name }: GraphQLInterfaceType): {
    objects: GraphQLObjectType[];
    interfaces: GraphQLInterfaceType[];
  } {
    const type = this.#whole.getType(name) as GraphQLInterfaceType;
    const { objects, interfaces } = this.#whole.getImplementations(type);
    return { objects: this.#types.of(objects), interfaces: this.#types.of(interfaces) };
  }

  override getDirectives(): readonly GraphQLDirective[] {
    return (this.#directives ??= this.#whole.getDirectives().map((directive) => {
      if (!directive.args.some((arg) => this.#graph.of(getNamedType(arg.type)).kind !== 'leaf'))
        return directive;
      const args = directive.args.filter((arg) => this.getType(getNamedType(arg.type).name));
      return new GraphQLDirective({ ...directive.toConfig(), args: this.#types.inputs(args) });
    }));
  }

  #visible<Type extends GraphQLNamedType>(type: Type | null | undefined): Type | undefined {
    return type ? this.#types.of([type])[0] : undefined;
  }
}
