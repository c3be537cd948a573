import {
  getNullableType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type GraphQLType,
  isAbstractType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';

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
