import {
  defaultFieldResolver,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
} from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import { weakSlot } from '../../support/weakSlot.js';

type Field = GraphQLField<unknown, unknown>;

export type Resolver = GraphQLFieldResolver<unknown, unknown>;

const originals = weakSlot<{ engine: Engine; resolver: Resolver | undefined }>();

/** Wrappers that return a guard's result untouched, each with the guard that it calls. */
export const passingOn = new WeakMap<Resolver, Resolver>();

/**
 * Holds a field's resolver inside its guard, whatever is assigned later.
 *
 * Servers assign to `field.resolve` after they are given a schema: Mercurius puts its `resolvers`
 * and `loaders` there, and tracing plugins wrap what they find. The first would silently take the
 * guard's place, so what is assigned goes inside a new guard instead.
 */
export class ResolverSlot {
  inner: Resolver;
  guarded: Resolver;
  /** The call that has just passed the guard, so that a wrapped older guard lets it by. */
  #passed: GraphQLResolveInfo | undefined = undefined;

  constructor(
    private readonly engine: Engine,
    resolver: Resolver | undefined,
    private readonly guard: (inner: Resolver) => Resolver,
    private readonly standIn: Resolver = defaultFieldResolver,
  ) {
    this.inner = resolver ?? standIn;
    this.guarded = this.#seal(this.inner, resolver);
  }

  /** False if a tool has copied the schema, and put a wrapper of its own around the guard. */
  isCalledByExecutor({ parentType, fieldName }: GraphQLResolveInfo): boolean {
    const resolve = parentType.getFields()[fieldName]?.resolve;
    return resolve !== undefined && (passingOn.get(resolve) ?? resolve) === this.guarded;
  }

  assign(resolver: Resolver | undefined): void {
    if (resolver === this.guarded) return;
    this.inner = (parent, args, context, info) => {
      const outer = this.#passed;
      this.#passed = info;
      try {
        return (resolver ?? this.standIn)(parent, args, context, info);
      } finally {
        this.#passed = outer;
      }
    };
    this.guarded = this.#seal(this.inner, resolver);
  }

  #seal(inner: Resolver, resolver: Resolver | undefined): Resolver {
    const guarded = this.guard(inner);
    const sealed: Resolver = (parent, args, context, info) =>
      info === this.#passed && info
        ? inner(parent, args, context, info)
        : guarded(parent, args, context, info);
    originals.set(sealed, { engine: this.engine, resolver });
    return sealed;
  }
}

/** Takes off a guard of this engine, so that guarding twice guards once. */
export function removeGuards(field: Field, engine: Engine): void {
  for (const key of ['resolve', 'subscribe'] as const) {
    const original = field[key] && originals.get(field[key]);
    if (original?.engine === engine) field[key] = original.resolver;
  }
}

/** Shared by all fields, which then share one shape and stay quick for the executor to read. */
function accessorFor(slot: symbol): PropertyDescriptor {
  return {
    enumerable: true,
    get(this: Record<symbol, ResolverSlot>) {
      return this[slot]?.guarded;
    },
    set(this: Record<symbol, ResolverSlot>, resolver: Resolver) {
      this[slot]?.assign(resolver);
    },
  };
}

const [RESOLVE, SUBSCRIBE] = [Symbol('resolve'), Symbol('subscribe')];
const ACCESSORS = { resolve: accessorFor(RESOLVE), subscribe: accessorFor(SUBSCRIBE) };

/** A copy of the field whose resolvers live in the slots. */
export function withSlots(field: Field, resolve: ResolverSlot, subscribe?: ResolverSlot): Field {
  const copy: Record<string, unknown> = Object.create(Object.getPrototypeOf(field));
  Object.defineProperty(copy, RESOLVE, { value: resolve });
  Object.defineProperty(copy, 'resolve', ACCESSORS.resolve);
  if (subscribe) {
    Object.defineProperty(copy, SUBSCRIBE, { value: subscribe });
    Object.defineProperty(copy, 'subscribe', ACCESSORS.subscribe);
  }
  for (const key of Object.keys(field) as (keyof Field)[])
    if (key !== 'resolve' && !(subscribe && key === 'subscribe')) copy[key] = field[key];
  copyMarks(field, copy);
  return copy as unknown as Field;
}

/** Plugins put a symbol on each field that they have wrapped, and would wrap a copy without it again. */
export function copyMarks(field: object, copy: object): void {
  for (const key of Object.getOwnPropertySymbols(field)) {
    if (key !== RESOLVE && key !== SUBSCRIBE) Reflect.set(copy, key, Reflect.get(field, key));
  }
}
