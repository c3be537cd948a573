import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  isAbstractType,
  isInputObjectType,
  isInterfaceType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import type { PermissionSet } from '../../policy/PermissionSet.js';
import { isRequired } from '../compat.js';
import type { SchemaPlan } from '../plan/Plan.js';

type Field = GraphQLField<unknown, unknown>;
export type TypeWithFields = GraphQLObjectType | GraphQLInterfaceType;

/** Which parts of a schema a permission set can ever reach. */
export class Visibility {
  readonly #hidden = new Set<GraphQLNamedType>();
  readonly #reached = new Set<GraphQLNamedType>();

  constructor(
    private readonly plan: SchemaPlan,
    private readonly held: PermissionSet,
  ) {
    const { schema } = plan;
    const types = Object.values(schema.getTypeMap()).filter(({ name }) => !name.startsWith('__'));
    // Even with no field left, these can be returned in place of their union or interface.
    const members = new Set<GraphQLNamedType | null | undefined>([
      schema.getQueryType(),
      ...types.filter(isAbstractType).flatMap((type) => schema.getPossibleTypes(type)),
    ]);
    // Hiding a type hides the fields that return it, which may empty another type.
    for (let before = -1; before !== this.#hidden.size;) {
      before = this.#hidden.size;
      for (const type of types) {
        if (!this.#hidden.has(type) && !this.#isUsable(type, members)) this.#hidden.add(type);
      }
    }
    this.#reach();
  }

  hasType(type: GraphQLNamedType): boolean {
    return this.#reached.has(type);
  }

  fieldsOf(type: TypeWithFields): Field[] {
    return Object.values(type.getFields()).filter((field) => this.#hasField(type, field));
  }

  argsOf(type: TypeWithFields, field: Field): GraphQLArgument[] {
    return field.args.filter((arg) => this.#hasArg(type, field, arg));
  }

  inputFieldsOf(type: GraphQLInputObjectType): GraphQLInputField[] {
    return Object.values(type.getFields()).filter(
      (field) =>
        !this.#isOfHiddenType(field) &&
        !this.plan.inputFields.get(`${type.name}.${field.name}`)?.refusal(this.held),
    );
  }

  #isUsable(type: GraphQLNamedType, members: ReadonlySet<unknown>): boolean {
    if (isAbstractType(type)) return this.#objectsOf(type).length > 0;
    if (isObjectType(type)) {
      if (this.plan.types.get(type.name)?.refusal(this.held)) return false;
      return members.has(type) || this.fieldsOf(type).length > 0;
    }
    if (!isInputObjectType(type)) return true;
    const visible = this.inputFieldsOf(type);
    const required = Object.values(type.getFields()).filter(isRequired);
    return visible.length > 0 && required.every((field) => visible.includes(field));
  }

  #objectsOf(type: GraphQLNamedType): GraphQLObjectType[] {
    const possible = isAbstractType(type) ? this.plan.schema.getPossibleTypes(type) : [];
    return possible.filter((each) => !this.#hidden.has(each));
  }

  /** An interface shows only what all its visible implementations do, or the schema is invalid. */
  #hasField(type: TypeWithFields, field: Field): boolean {
    if (this.#isOfHiddenType(field)) return false;
    if (isInterfaceType(type)) {
      const hidden = field.args.filter((arg) => !this.#hasArg(type, field, arg));
      if (hidden.some((arg) => isNonNullType(arg.type))) return false;
      return this.#objectsOf(type).every((object) => {
        const own = object.getFields()[field.name];
        return own !== undefined && this.#hasField(object, own);
      });
    }
    if (this.plan.fields.get(`${type.name}.${field.name}`)?.gate.refusal(this.held)) return false;
    return field.args.filter(isRequired).every((arg) => this.#hasArg(type, field, arg));
  }

  #hasArg(type: TypeWithFields, field: Field, arg: GraphQLArgument): boolean {
    if (this.#isOfHiddenType(arg)) return false;
    return (isInterfaceType(type) ? this.#objectsOf(type) : [type]).every(({ name }) => {
      const inputs = this.plan.fields.get(`${name}.${field.name}`)?.inputs;
      return !inputs?.find((input) => input.name === arg.name)?.gate.refusal(this.held);
    });
  }

  #isOfHiddenType({ type }: Field | GraphQLArgument | GraphQLInputField): boolean {
    return this.#hidden.has(getNamedType(type));
  }

  /** An enum or input type that only hidden fields use would give them away. */
  #reach(): void {
    const { schema } = this.plan;
    const add = (type: GraphQLNamedType | null | undefined): void => {
      if (type && !this.#hidden.has(type)) this.#reached.add(type);
    };
    const expanded = new Set<GraphQLNamedType>();
    const addTypeOf = ({ type }: Field | GraphQLArgument | GraphQLInputField): void => {
      const named = getNamedType(type);
      if (expanded.has(named)) return;
      expanded.add(named);
      [named, ...this.#objectsOf(named)].forEach(add);
    };
    [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].forEach(add);
    for (const directive of schema.getDirectives()) directive.args.forEach(addTypeOf);
    for (const type of this.#reached) {
      if (isInputObjectType(type)) this.inputFieldsOf(type).forEach(addTypeOf);
      if (!isObjectType(type) && !isInterfaceType(type)) continue;
      type.getInterfaces().forEach(add);
      for (const field of this.fieldsOf(type)) {
        [field, ...this.argsOf(type, field)].forEach(addTypeOf);
      }
    }
  }
}
