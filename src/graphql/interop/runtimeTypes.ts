import {
  defaultTypeResolver,
  type GraphQLAbstractType,
  type GraphQLResolveInfo,
  type GraphQLTypeResolver,
} from 'graphql';
import type { Engine } from '../../engine/Engine.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { isObject } from '../../support/values.js';
import type { Call } from '../guard/Call.js';
import type { Guard } from '../guard/Guard.js';

type TypeResolver = GraphQLTypeResolver<unknown, unknown>;

const originals = new WeakMap<TypeResolver, { engine: Engine; resolver?: TypeResolver | null }>();

/** The name of an object's type, as the application's `resolveType` or `isTypeOf` gives it. */
export function resolveRuntimeType(
  { guard, operation, info }: Call,
  type: GraphQLAbstractType,
  object: unknown,
): MaybePromise<string | undefined> {
  const { schema } = guard.plan;
  const current = type.resolveType;
  const original = current && originals.get(current);
  const resolve = (original ? original.resolver : current) ?? defaultTypeResolver;
  // Under `hideDenied`, the schema that runs lacks the very types that must be recognised.
  const fullInfo: GraphQLResolveInfo = info.schema === schema ? info : { ...info, schema };
  return andThen<unknown, string | undefined>(
    resolve(object, operation.context, fullInfo, type),
    // graphql-jit takes a type in place of its name.
    (resolved) => (isObject(resolved) ? resolved.name : resolved) as string | undefined,
  );
}

/** Has the executor take an object for the type that it was judged as. */
export function pinRuntimeType(call: Call, object: unknown, name: string | undefined): void {
  call.operation.notes(call.info.fieldNodes[0]).set(object, name);
}

/** If the executor asked again and got another answer, one type's rules would pass for another's. */
export function honourPins(guard: Guard, type: GraphQLAbstractType): void {
  const resolver = type.resolveType;
  const pinned: TypeResolver = (object, context, info, abstractType) => {
    const pins = guard.operations.find(context, info, false).notes(info.fieldNodes[0]);
    if (pins.has(object)) return pins.get(object) as string | undefined;
    return (resolver ?? defaultTypeResolver)(object, context, info, abstractType ?? type);
  };
  originals.set(pinned, { engine: guard.engine, resolver });
  type.resolveType = pinned;
}

export function removePins(type: GraphQLAbstractType, engine: Engine): void {
  const original = type.resolveType && originals.get(type.resolveType);
  if (original?.engine === engine) type.resolveType = original.resolver;
}
