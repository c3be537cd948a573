import { isDeepStrictEqual } from 'node:util';
import type { GraphQLSchema } from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import { Guard, type Settings } from '../guard/Guard.js';

/** The options that change what a scope answers, and those that change that or what it tells. */
const DECIDING = ['unguarded', 'mutationNamespaces', 'standardDirectives'] as const;
const TELLING = [...DECIDING, 'exposeReasons', 'denialError', 'onDecision', 'limits'] as const;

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
    // A schema that was made from a guarded one takes its place, unless it answers otherwise: both may be served.
    const earlier = Guard.of(this.engine, source);
    const follows = (known: Choice | undefined, isSameSource: boolean): boolean =>
      known === undefined ||
      (known === earlier && areAlike(known, guard, DECIDING)) ||
      (isSameSource && known !== null && areAlike(known, guard, TELLING));
    this.#bySchema.set(source, follows(this.#bySchema.get(source), true) ? guard : null);
    this.#bySchema.set(guard.plan.schema, guard);
    this.#only = follows(this.#only, source === this.#onlySource) ? guard : null;
    this.#onlySource = this.#only ? source : undefined;
  }

  /** Nothing if it knows of no such schema. Throws if it is in doubt. */
  find(where: string, schema: GraphQLSchema | undefined): GuardedSchema | undefined {
    const guard = schema ? this.#bySchema.get(schema) : this.#only;
    if (guard !== null) return guard && { guard, schema: guard.plan.schema };
    if (!schema)
      throw new TypeError(
        `${where}: this access guards several schemas. Pass the one that you mean as the option "schema".`,
      );
    const advice = Guard.of(this.engine, schema)
      ? 'Give each guard the same options, or guard the unguarded schema each time.'
      : 'Pass the copy that protectSchema() returned as "schema".';
    throw new TypeError(
      `${where}: this schema is guarded more than once, with other options. ${advice}`,
    );
  }
}

function areAlike(a: Guard, b: Guard, options: readonly (keyof Settings)[]): boolean {
  return options.every((key) => isDeepStrictEqual(a.settings[key], b.settings[key]));
}
