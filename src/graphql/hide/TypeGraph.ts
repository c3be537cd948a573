import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLNamedType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { type Gate, isEmpty } from '../../rules/RuleTree.js';
import { isRequired } from '../compat.js';
import type { SchemaPlan } from '../plan/Plan.js';

export interface TypeVertex {
  /** Its place in `TypeGraph.types`. */
  readonly index: number;
  readonly type: GraphQLNamedType;
  readonly kind: 'object' | 'interface' | 'union' | 'input' | 'guarded enum' | 'leaf';
  readonly gate: Gate | undefined;
  /** Whether it stays with no field left: it is the query type, or can stand for an abstract type. */
  mayBeEmpty: boolean;
  objects: readonly TypeVertex[];
  interfaces: readonly TypeVertex[];
  fields: ReadonlyMap<string, FieldEdge>;
  inputFields: readonly InputEdge<GraphQLInputField>[];
}

export interface FieldEdge {
  readonly field: GraphQLField<unknown, unknown>;
  readonly to: TypeVertex;
  readonly gate: Gate | undefined;
  readonly args: readonly InputEdge<GraphQLArgument>[];
}

export interface InputEdge<Input = GraphQLArgument | GraphQLInputField> {
  readonly input: Input;
  readonly to: TypeVertex;
  readonly gate: Gate | undefined;
  readonly isRequired: boolean;
  readonly isNonNull: boolean;
}

const NO_FIELDS = new Map<string, FieldEdge>();

/** A schema's types and gates, linked once, so that a pass over them for a caller takes no look-ups. */
export class TypeGraph {
  readonly types: readonly TypeVertex[];
  readonly #byName: ReadonlyMap<string, TypeVertex>;

  constructor(readonly plan: SchemaPlan) {
    const { schema } = plan;
    this.types = Object.values(schema.getTypeMap()).map((type, index) => ({
      index,
      type,
      kind: isGuardedEnum(type, plan) ? 'guarded enum' : kindOf(type),
      gate: ifAny(plan.types.get(type.name)),
      mayBeEmpty: type === schema.getQueryType(),
      objects: [],
      interfaces: [],
      fields: NO_FIELDS,
      inputFields: [],
    }));
    this.#byName = new Map(this.types.map((vertex) => [vertex.type.name, vertex]));
    for (const vertex of this.types) this.#link(vertex);
  }

  find(name: string): TypeVertex | undefined {
    return this.#byName.get(name);
  }

  /** The vertex of one of the schema's own types. */
  of({ name }: GraphQLNamedType): TypeVertex {
    return this.#byName.get(name) as TypeVertex;
  }

  #link(vertex: TypeVertex): void {
    const { type } = vertex;
    if (isAbstractType(type)) {
      vertex.objects = this.plan.schema.getPossibleTypes(type).map((each) => this.of(each));
      for (const object of vertex.objects) object.mayBeEmpty = true;
    }
    if (isInputObjectType(type)) {
      vertex.inputFields = Object.values(type.getFields()).map((field) =>
        this.#inputEdge(field, this.plan.inputFields.get(`${type.name}.${field.name}`)),
      );
    }
    if (!isObjectType(type) && !isInterfaceType(type)) return;
    vertex.interfaces = type.getInterfaces().map((each) => this.of(each));
    const edges = Object.values(type.getFields()).map((field): [string, FieldEdge] => {
      const { gate, inputs = [] } = this.plan.fields.get(`${type.name}.${field.name}`) ?? {};
      const args = field.args.map((arg) =>
        this.#inputEdge(arg, inputs.find(({ name }) => name === arg.name)?.gate),
      );
      return [
        field.name,
        { field, to: this.of(getNamedType(field.type)), gate: ifAny(gate), args },
      ];
    });
    vertex.fields = new Map(edges);
  }

  #inputEdge<Input extends GraphQLArgument | GraphQLInputField>(
    input: Input,
    gate: Gate | undefined,
  ): InputEdge<Input> {
    const to = this.of(getNamedType(input.type));
    const isNonNull = isNonNullType(input.type);
    return { input, to, gate: ifAny(gate), isRequired: isRequired(input), isNonNull };
  }
}

const ifAny = (gate: Gate | undefined): Gate | undefined => (isEmpty(gate) ? undefined : gate);

function isGuardedEnum(type: GraphQLNamedType, { enumValues }: SchemaPlan): boolean {
  return (
    isEnumType(type) && type.getValues().some(({ name }) => enumValues.has(`${type.name}.${name}`))
  );
}

function kindOf(type: GraphQLNamedType): TypeVertex['kind'] {
  if (isObjectType(type)) return 'object';
  if (isAbstractType(type)) return isInterfaceType(type) ? 'interface' : 'union';
  return isInputObjectType(type) ? 'input' : 'leaf';
}
