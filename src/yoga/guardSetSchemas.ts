import type { GraphQLSchema } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { isPlainObject } from '../support/values.js';

/**
 * Has plugins that set the schema for each request set its guarded copy instead.
 *
 * Yoga does that for a schema that is a promise or a function. The server would otherwise swap from
 * the copy to the original and back every time, and every plugin would redo its work on both.
 */
export function guardSetSchemas(
  plugins: Plugin[],
  guardedOf: (schema: GraphQLSchema) => GraphQLSchema | undefined,
): void {
  for (const [index, plugin] of plugins.entries()) {
    const { onEnveloped } = plugin;
    // A class's other hooks may need their own `this`.
    if (!onEnveloped || !isPlainObject(plugin)) continue;
    plugins[index] = Object.create(plugin, {
      onEnveloped: {
        value: (payload: Parameters<typeof onEnveloped>[0]) =>
          onEnveloped({
            ...payload,
            setSchema: (schema: GraphQLSchema) => payload.setSchema(guardedOf(schema) ?? schema),
          }),
      },
    });
  }
}
