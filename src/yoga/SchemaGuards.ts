import type { GraphQLSchema } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import type { Engine } from '../engine/Engine.js';
import { Guard, type Settings } from '../graphql/guard/Guard.js';
import { guardSchema } from '../graphql/guard/guardSchema.js';
import { isPlainObject } from '../support/values.js';

/** Guards each schema that a server is given, once. */
export class SchemaGuards {
  readonly #guards = new WeakMap<GraphQLSchema, Guard>();

  constructor(
    private readonly engine: Engine,
    private readonly settings: Settings,
  ) {}

  of(schema: GraphQLSchema): Guard {
    let guard = this.#guards.get(schema);
    if (!guard) {
      guard = guardSchema(schema, this.engine, this.settings);
      this.#guards.set(schema, guard).set(guard.plan.schema, guard);
    }
    return guard;
  }

  /** The guarded copy of a schema, if it has been put in the schema's place before. */
  replacementOf(schema: GraphQLSchema): GraphQLSchema | undefined {
    return this.isDerived(schema) ? undefined : this.#guards.get(schema)?.plan.schema;
  }

  /** Whether another plugin made this schema from one that was guarded here. */
  isDerived(schema: GraphQLSchema): boolean {
    return Guard.of(this.engine, schema)?.settings === this.settings;
  }
}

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
