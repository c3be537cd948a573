import {
  getNullableType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type GraphQLType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isListType,
  isNonNullType,
  isObjectType,
  isUnionType,
} from 'graphql';
import type { SchemaElement } from './readDirectives.js';

export type ElementKind =
  | 'the schema'
  | 'a root type'
  | 'an object type'
  | 'an interface'
  | 'a field'
  | 'an argument'
  | 'an input field'
  | 'an input type'
  | 'a union'
  | 'a scalar or enum'
  | 'an enum value'
  | "a directive's argument";

export interface Element {
  readonly coordinate: string;
  readonly kind: ElementKind;
  readonly element: SchemaElement;
}

/** Everything in a schema that can carry a directive, whether or not a rule is valid there. */
export function* listElements(
  schema: GraphQLSchema,
  roots: ReadonlyMap<string, unknown>,
): Generator<Element> {
  const at = (coordinate: string, kind: ElementKind, element: SchemaElement): Element => ({
    coordinate,
    kind,
    element,
  });
  yield at('schema', 'the schema', schema);
  for (const { name, args } of schema.getDirectives()) {
    for (const arg of args) yield at(`@${name}(${arg.name}:)`, "a directive's argument", arg);
  }
  for (const type of Object.values(schema.getTypeMap())) {
    const { name } = type;
    if (isIntrospectionType(type)) continue;
    if (isObjectType(type) || isInterfaceType(type)) {
      if (isInterfaceType(type)) yield at(name, 'an interface', type);
      else yield at(name, roots.has(name) ? 'a root type' : 'an object type', type);
      for (const field of Object.values(type.getFields())) {
        const coordinate = `${name}.${field.name}`;
        yield at(coordinate, 'a field', field);
        for (const arg of field.args) yield at(`${coordinate}(${arg.name}:)`, 'an argument', arg);
      }
    } else if (isInputObjectType(type)) {
      yield at(name, 'an input type', type);
      for (const field of Object.values(type.getFields())) {
        yield at(`${name}.${field.name}`, 'an input field', field);
      }
    } else {
      yield at(name, isUnionType(type) ? 'a union' : 'a scalar or enum', type);
      for (const value of isEnumType(type) ? type.getValues() : []) {
        yield at(`${name}.${value.name}`, 'an enum value', value);
      }
    }
  }
}

/** The types that an object of this type can have. A scalar has none. */
export function objectTypesOf(
  schema: GraphQLSchema,
  type: GraphQLNamedType | null | undefined,
): readonly GraphQLObjectType[] {
  if (isObjectType(type)) return [type];
  return isAbstractType(type) ? schema.getPossibleTypes(type) : [];
}

/** Whether an error in the innermost item nulls the object that has a field of this type. */
export function isNonNullThroughout(type: GraphQLType): boolean {
  const inner = getNullableType(type);
  return isNonNullType(type) && (!isListType(inner) || isNonNullThroughout(inner.ofType));
}

/** Whether one item's error can fail this list, or a list inside it. */
export function hasNonNullItems(type: GraphQLType): boolean {
  const list = getNullableType(type);
  return isListType(list) && (isNonNullType(list.ofType) || hasNonNullItems(list.ofType));
}
