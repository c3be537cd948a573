import type { GraphQLSchema } from 'graphql';
import type { Engine } from '../engine/Engine.js';
import { Guard, type Settings } from '../graphql/guard/Guard.js';
import { guardSchema } from '../graphql/guard/guardSchema.js';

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
