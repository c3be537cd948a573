import {
  getNamedType,
  type GraphQLEnumType,
  type GraphQLEnumValue,
  type GraphQLInputField,
} from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { refusalOf } from '../../rules/reduce.js';
import type { FieldEdge, InputEdge, TypeGraph, TypeVertex } from './TypeGraph.js';

/** Introspection itself uses these. */
const ALWAYS = ['String', 'Boolean'];

/** Which parts of a schema a permission set can ever reach. */
export class Visibility {
  /** By the index of each type. */
  readonly #hidden: Uint8Array;
  readonly #reached: Uint8Array;

  constructor(
    private readonly graph: TypeGraph,
    private readonly held: PermissionSet,
  ) {
    this.#hidden = new Uint8Array(graph.types.length);
    this.#reached = new Uint8Array(graph.types.length);
    // Hiding a type hides the fields that return it, which may empty another type.
    for (let isChanged = true; isChanged;) {
      isChanged = false;
      for (const vertex of graph.types) {
        if (this.#isHidden(vertex) || this.#isUsable(vertex)) continue;
        this.#hidden[vertex.index] = 1;
        isChanged = true;
      }
    }
    this.#reach();
  }

  hasType({ index, type }: TypeVertex): boolean {
    return this.#reached[index] === 1 || type.name.startsWith('__') || ALWAYS.includes(type.name);
  }

  /** An interface shows only what all its visible implementations do, or the schema is invalid. */
  hasField(owner: TypeVertex, edge: FieldEdge): boolean {
    if (!this.#isOpen(edge)) return false;
    const isInterface = owner.kind === 'interface';
    for (const arg of edge.args) {
      const isNeeded = isInterface ? arg.isNonNull : arg.isRequired;
      if (isNeeded && !this.hasArg(owner, edge, arg)) return false;
    }
    for (const object of owner.objects) {
      const own = object.fields.get(edge.field.name);
      if (!this.#isHidden(object) && !(own && this.hasField(object, own))) return false;
    }
    return true;
  }

  hasArg(owner: TypeVertex, { field }: FieldEdge, arg: InputEdge): boolean {
    if (!this.#isOpen(arg)) return false;
    for (const object of owner.objects) {
      const own = object.fields
        .get(field.name)
        ?.args.find((each) => each.input.name === arg.input.name);
      if (!this.#isHidden(object) && refusalOf(own?.gate, this.held)) return false;
    }
    return true;
  }

  hasSomeField(owner: TypeVertex): boolean {
    for (const edge of owner.fields.values()) if (this.hasField(owner, edge)) return true;
    return false;
  }

  inputFieldsOf({ inputFields }: TypeVertex): InputEdge<GraphQLInputField>[] {
    return inputFields.filter((edge) => this.#isOpen(edge));
  }

  valuesOf(type: GraphQLEnumType): GraphQLEnumValue[] {
    const { enumValues } = this.graph.plan;
    return type
      .getValues()
      .filter(({ name }) => !refusalOf(enumValues.get(`${type.name}.${name}`), this.held));
  }

  #isHidden({ index }: TypeVertex): boolean {
    return this.#hidden[index] === 1;
  }

  #isOpen({ to, gate }: FieldEdge | InputEdge): boolean {
    return !this.#isHidden(to) && refusalOf(gate, this.held) === undefined;
  }

  #isUsable(vertex: TypeVertex): boolean {
    const { kind, gate, objects, inputFields } = vertex;
    if (kind === 'leaf') return true;
    if (kind === 'guarded enum') return this.valuesOf(vertex.type as GraphQLEnumType).length > 0;
    if (kind === 'object') {
      return !refusalOf(gate, this.held) && (vertex.mayBeEmpty || this.hasSomeField(vertex));
    }
    if (kind !== 'input') return objects.some((each) => !this.#isHidden(each));
    const isBlocked = inputFields.some((edge) => edge.isRequired && !this.#isOpen(edge));
    return !isBlocked && inputFields.some((edge) => this.#isOpen(edge));
  }

  /** An enum or input type that only hidden fields use would give them away. */
  #reach(): void {
    const { graph } = this;
    const { schema } = graph.plan;
    const queue: TypeVertex[] = [];
    const expanded = new Uint8Array(graph.types.length);
    const add = (vertex: TypeVertex): void => {
      if (this.#isHidden(vertex) || this.#reached[vertex.index] === 1) return;
      this.#reached[vertex.index] = 1;
      queue.push(vertex);
    };
    const arriveAt = (vertex: TypeVertex): void => {
      if (expanded[vertex.index] === 1) return;
      expanded[vertex.index] = 1;
      add(vertex);
      vertex.objects.forEach(add);
    };
    const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
    for (const root of roots) if (root) add(graph.of(root));
    for (const { args } of schema.getDirectives()) {
      for (const arg of args) arriveAt(graph.of(getNamedType(arg.type)));
    }
    for (const vertex of queue) {
      vertex.interfaces.forEach(add);
      for (const edge of vertex.inputFields) if (this.#isOpen(edge)) arriveAt(edge.to);
      for (const edge of vertex.fields.values()) {
        if (!this.hasField(vertex, edge)) continue;
        arriveAt(edge.to);
        for (const arg of edge.args) if (this.hasArg(vertex, edge, arg)) arriveAt(arg.to);
      }
    }
  }
}
