import { defaultFieldResolver, type GraphQLField, type GraphQLResolveInfo } from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import type { Resolver } from './Guard.js';

type Field = GraphQLField<unknown, unknown>;
export type ResolverKey = 'resolve' | 'subscribe';

const originals = new WeakMap<Resolver, { engine: Engine; resolver: Resolver | undefined }>();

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
  ) {
    this.inner = resolver ?? defaultFieldResolver;
    this.guarded = this.#seal(this.inner, resolver);
  }

  assign(resolver: Resolver | undefined): void {
    if (resolver === this.guarded) return;
    this.inner = (parent, args, context, info) => {
      const outer = this.#passed;
      this.#passed = info;
      try {
        return (resolver ?? defaultFieldResolver)(parent, args, context, info);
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

const SLOTS = Symbol('fieldgate slots');

type Slots = Partial<Record<ResolverKey, ResolverSlot>>;

function accessorOf(key: ResolverKey): PropertyDescriptor {
  return {
    enumerable: true,
    get(this: { [SLOTS]: Slots }) {
      return this[SLOTS][key]?.guarded;
    },
    set(this: { [SLOTS]: Slots }, resolver: Resolver | undefined) {
      this[SLOTS][key]?.assign(resolver);
    },
  };
}

// Shared by all fields, which then share one shape and stay quick for the executor to read.
const ACCESSORS = { resolve: accessorOf('resolve'), subscribe: accessorOf('subscribe') };

/** A copy of the field whose resolvers live in the slots. */
export function withSlots(field: Field, slots: Slots): Field {
  const copy: Field = Object.create(Object.getPrototypeOf(field));
  for (const [key, value] of Object.entries(field)) {
    const isSlot = key in slots;
    if (!isSlot) Reflect.set(copy, key, value);
  }
  Object.defineProperty(copy, SLOTS, { value: slots });
  for (const key of Object.keys(slots) as ResolverKey[]) {
    Object.defineProperty(copy, key, ACCESSORS[key]);
  }
  return copy;
}
