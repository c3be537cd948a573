import {
  type GraphQLArgument,
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLError,
  type GraphQLFieldConfigMap,
  type GraphQLInputField,
  type GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLInterfaceType,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLType,
  GraphQLUnionType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isIntrospectionType,
  isListType,
  isNonNullType,
  isObjectType,
  isUnionType,
  type ValidationRule,
} from 'graphql';
import { getOrCreate, isObject, own } from '../../support/values.js';
import { defaultValueOf } from '../compat.js';
import { passingOn, type Resolver } from '../interop/ResolverSlot.js';
import type { GuardedInput } from '../plan/Plan.js';
import type { TypeGraph, TypeVertex } from './TypeGraph.js';
import type { Visibility } from './Visibility.js';

/** Copies of a schema's types with only their visible parts. Each is made when first asked for. */
export class VisibleTypes {
  readonly #copies = new Map<TypeVertex, GraphQLNamedType>();

  constructor(
    private readonly graph: TypeGraph,
    private readonly visibility: Visibility,
  ) {}

  /** The copies of those of these types that are visible. */
  of<Type extends GraphQLNamedType>(types: readonly Type[]): Type[] {
    const isVisible = (type: Type): boolean => this.visibility.hasType(this.graph.of(type));
    return types.filter(isVisible).map((type) => this.#rewire(type));
  }

  /** Gives defaults as coerced values: as they were written, they may name hidden input fields. */
  inputs(inputs: readonly (GraphQLArgument | GraphQLInputField)[]): GraphQLInputFieldConfigMap {
    const configs: GraphQLInputFieldConfigMap = {};
    for (const input of inputs) {
      const { description, deprecationReason, extensions, astNode } = input;
      const type: GraphQLInputType = this.#rewire(input.type);
      const defaultValue = defaultValueOf(input);
      const config = { description, deprecationReason, extensions, astNode, type, defaultValue };
      configs[input.name] = config as (typeof configs)[string];
    }
    return configs;
  }

  #rewire<Type extends GraphQLType>(type: Type): Type {
    if (isNonNullType(type)) return new GraphQLNonNull(this.#rewire(type.ofType)) as Type;
    if (isListType(type)) return new GraphQLList(this.#rewire(type.ofType)) as Type;
    const vertex = this.graph.of(type);
    if (vertex.kind === 'leaf' || isIntrospectionType(vertex.type)) return type;
    return getOrCreate(this.#copies, vertex, () => this.#copy(vertex)) as Type;
  }

  /** Not through `toConfig`, which would copy every field at once. */
  #copy(vertex: TypeVertex): GraphQLNamedType {
    const { type } = vertex;
    const { name, description, extensions, astNode, extensionASTNodes } = type;
    // Each kind of type has its own kind of these, which the test of its kind below does not narrow.
    const about = { name, description, extensions, astNode, extensionASTNodes } as { name: string };
    const fields = (): GraphQLFieldConfigMap<unknown, unknown> => this.#fields(vertex);
    const interfaces = (): GraphQLInterfaceType[] =>
      this.of(vertex.interfaces.map((each) => each.type as GraphQLInterfaceType));
    if (isObjectType(type))
      return new GraphQLObjectType({ isTypeOf: type.isTypeOf, fields, interfaces, ...about });
    if (isAbstractType(type)) {
      const abstract = { resolveType: type.resolveType, ...about };
      return isUnionType(type)
        ? new GraphQLUnionType({ types: () => this.of(type.getTypes()), ...abstract })
        : new GraphQLInterfaceType({ fields, interfaces, ...abstract });
    }
    if (isEnumType(type)) {
      const { values } = type.toConfig();
      const visible = this.visibility.valuesOf(type).map(({ name }) => [name, values[name]]);
      return new GraphQLEnumType({ values: Object.fromEntries(visible), ...about });
    }
    if (!isInputObjectType(type)) return type;
    const inputs = (): GraphQLInputFieldConfigMap =>
      this.inputs(this.visibility.inputFieldsOf(vertex).map(({ input }) => input));
    return new GraphQLInputObjectType({ isOneOf: type.isOneOf, fields: inputs, ...about });
  }

  #fields(vertex: TypeVertex): GraphQLFieldConfigMap<unknown, unknown> {
    const { visibility } = this;
    const configs: GraphQLFieldConfigMap<unknown, unknown> = {};
    for (const edge of vertex.fields.values()) {
      if (!visibility.hasField(vertex, edge)) continue;
      const { name, type, resolve, subscribe } = edge.field;
      const inputs = this.graph.plan.fields.get(`${vertex.type.name}.${name}`)?.inputs ?? [];
      const args = edge.args.filter((arg) => visibility.hasArg(vertex, edge, arg));
      configs[name] = {
        ...edge.field,
        type: this.#rewire(type),
        args: this.inputs(args.map(({ input }) => input)),
        resolve: withHiddenDefaults(resolve, inputs),
        subscribe: withHiddenDefaults(subscribe, inputs),
      };
    }
    // A type must have a field, and all that its interfaces have.
    const isEmpty = (each: TypeVertex): boolean =>
      visibility.hasType(each) && !visibility.hasSomeField(each);
    return [vertex, ...vertex.interfaces].some(isEmpty) ? { ...configs, ...PLACEHOLDER } : configs;
  }
}

/** A hidden `published: Boolean = true` must still reach the resolver as true. */
function withHiddenDefaults(
  resolve: Resolver | undefined,
  inputs: readonly GuardedInput[],
): Resolver | undefined {
  if (!resolve || inputs.length === 0) return resolve;
  const filling: Resolver = (parent, args, context, info) =>
    resolve(parent, fill(inputs, args), context, info);
  passingOn.set(filling, resolve);
  return filling;
}

function fill(inputs: readonly GuardedInput[], value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => fill(inputs, item));
  if (!isObject(value) || inputs.length === 0) return value;
  const filled = { ...value };
  for (const { name, defaultValue, fields } of inputs) {
    const given = own(value, name);
    const result = given === undefined ? defaultValue : fill(fields, given);
    if (result !== undefined) filled[name] = result;
  }
  return filled;
}

const NAME = '_empty';
const NOTE = 'Stands in because a type must have a field. It cannot be selected.';

/** The fields of a type that must stay visible though all its own are hidden. */
const PLACEHOLDER: GraphQLFieldConfigMap<unknown, unknown> = {
  [NAME]: { type: GraphQLBoolean, deprecationReason: NOTE },
};

/** The whole schema refuses it too, but with hints that could name hidden fields. */
export const NoPlaceholderRule: ValidationRule = (context) => ({
  Field(node) {
    if (context.getFieldDef()?.deprecationReason !== NOTE) return;
    const message = `Cannot query field "${NAME}": it only stands in for others.`;
    context.reportError(new GraphQLError(message, { nodes: node }));
  },
});
