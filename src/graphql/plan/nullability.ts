import { getNullableType, type GraphQLType, isListType, isNonNullType } from 'graphql';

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
