import { isDeepStrictEqual } from 'node:util';
import type { GraphQLSchema } from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import { Guard } from '../guard/Guard.js';

/** The options that change what a scope answers or tells. */
const TELLING = [
  'unguarded',
  'mutationNamespaces',
  'standardDirectives',
  'exposeReasons',
  'denialError',
  'onDecision',
  'limits',
] as const;

/** Null stands for several guards, and so keeps none of them alive. */
type Choice = Guard | null;

/** A guard, and the schema whose coordinates are asked about. */
export interface GuardedSchema {
  readonly guard: Guard;
  readonly schema: GraphQLSchema;
}

/** Finds the guard that is meant where no operation says which. */
export class GuardedSchemas {
  readonly #bySchema = new WeakMap<object, Choice>();
  #only: Choice | undefined;
  #onlySource: GraphQLSchema | undefined;

  constructor(private readonly engine: Engine) {}

  add(source: GraphQLSchema, guard: Guard): void {
    // A schema that was made from a guarded one takes its place.
    const earlier = Guard.of(this.engine, source);
    const follows = (known: Choice | undefined, isSameSource: boolean): boolean =>
      known === undefined ||
      known === earlier ||
      (isSameSource && known !== null && areAlike(known, guard));
    this.#bySchema.set(source, follows(this.#bySchema.get(source), true) ? guard : null);
    this.#bySchema.set(guard.plan.schema, guard);
    this.#only = follows(this.#only, source === this.#onlySource) ? guard : null;
    this.#onlySource = this.#only ? source : undefined;
  }

  /** Nothing if it knows of no such schema. Throws if it is in doubt. */
  find(where: string, schema: object | undefined): GuardedSchema | undefined {
    const guard = schema ? this.#bySchema.get(schema) : this.#only;
    if (guard !== null) return guard && { guard, schema: guard.plan.schema };
    throw new TypeError(
      schema
        ? `${where}: this schema is guarded more than once, with other options. Pass the copy that protectSchema() returned as "schema".`
        : `${where}: this access guards several schemas. Pass the one that you mean as the option "schema".`,
    );
  }
}

function areAlike(a: Guard, b: Guard): boolean {
  return TELLING.every((key) => isDeepStrictEqual(a.settings[key], b.settings[key]));
}
