import * as graphql from 'graphql';
import type { GraphQLArgument, GraphQLInputField, GraphQLInputType, ValueNode } from 'graphql';

/** What graphql 17 has and 16 lacks. */
interface Graphql17 {
  coerceInputLiteral(literal: ValueNode, type: GraphQLInputType): unknown;
}

interface Input17 {
  default?: { value?: unknown; literal?: ValueNode };
}

/** The default as a resolver receives it. graphql 17 keeps it as it was written. */
export function defaultValueOf(input: GraphQLArgument | GraphQLInputField): unknown {
  const written = (input as Input17).default;
  if (!written) return input.defaultValue;
  return written.literal
    ? (graphql as unknown as Graphql17).coerceInputLiteral(written.literal, input.type)
    : graphql.coerceInputValue(written.value, input.type);
}

export function isRequired(input: GraphQLArgument | GraphQLInputField): boolean {
  return graphql.isNonNullType(input.type) && defaultValueOf(input) === undefined;
}

export type Variables = Parameters<typeof graphql.getArgumentValues>[2];

/** Variables in the shape that this version's `getArgumentValues` takes. Nothing if invalid. */
export function coerceVariables(...args: Parameters<typeof graphql.getVariableValues>): Variables {
  const result: { coerced?: unknown; variableValues?: unknown } = graphql.getVariableValues(
    ...args,
  ) as object;
  return (result.variableValues ?? result.coerced) as Variables;
}

/** Only graphql-jit leaves `typename` out of a path, and only Yoga's gives resolvers a `signal`. */
export function executorOf(info: graphql.GraphQLResolveInfo): 'jit' | 'yoga' | 'js 16' | 'js 17' {
  if (!('typename' in info.path)) return 'jit';
  if ('signal' in info) return 'yoga';
  return graphql.versionInfo.major < 17 ? 'js 16' : 'js 17';
}

export function abortSignalOf(info: object): AbortSignal | undefined {
  return (info as { getAbortSignal?(): AbortSignal | undefined }).getAbortSignal?.();
}
