import { GraphQLError, type GraphQLErrorOptions } from 'graphql';
import type { Caller } from '../engine/Caller.js';
import { AccessFault, MissingInput } from '../engine/faults.js';
import type { OwnError } from '../result/AccessResult.js';

export interface DenialDetails extends Pick<GraphQLErrorOptions, 'nodes' | 'path'> {
  readonly reason?: string | undefined;
  readonly own?: OwnError | undefined;
  /** The denial is of a mutation's result, so the write has happened. */
  readonly mutationRan?: boolean;
  readonly http?: { readonly status: number };
}

/** Marks a denial whose code is the application's. */
const OWN_DENIAL = Symbol('fieldgate.denial');

export function denialError(
  { identity }: Caller,
  coordinate: string,
  { reason, own, mutationRan, http, nodes, path }: DenialDetails = {},
): GraphQLError {
  const message = mutationRan
    ? `The mutation ${coordinate} ran, but its result is hidden.`
    : `Access to ${coordinate} is denied.`;
  const error = withoutStack(
    () =>
      new GraphQLError(own?.message ?? (reason ? `${message} ${reason}` : message), {
        nodes,
        path,
        extensions: {
          code: own?.code ?? (identity.isAnonymous ? 'UNAUTHENTICATED' : 'FORBIDDEN'),
          ...(reason && { reason }),
          ...(mutationRan && { mutationRan }),
          ...(http && { http }),
        },
      }),
  );
  return own ? Object.defineProperty(error, OWN_DENIAL, { value: true }) : error;
}

/** A denial is an answer, not a bug, and its stack would cost more than the rest of its guard. */
function withoutStack<T>(make: () => T): T {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  const error = make();
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  return error;
}

/**
 * A denial for one row. GraphQLError's constructor costs more than all the rest of a guard, so the
 * rows of a list inherit from one `model`, and have only what is sent as their own.
 */
export function denialAt(model: GraphQLError, path: GraphQLError['path']): GraphQLError {
  const error: { -readonly [Key in keyof GraphQLError]: GraphQLError[Key] } = Object.setPrototypeOf(
    withoutStack(() => new Error()),
    model,
  );
  error.stack = model.stack;
  error.message = model.message;
  error.path = path;
  error.locations = model.locations;
  error.extensions = { ...model.extensions };
  return error;
}

const DENIAL_EXTENSIONS = ['code', 'reason', 'mutationRan'];

export function hasDenialCode(error: unknown): error is GraphQLError {
  if (!(error instanceof GraphQLError)) return false;
  const code = error.extensions?.code;
  return (
    code === 'FORBIDDEN' ||
    code === 'UNAUTHENTICATED' ||
    OWN_DENIAL in (error.originalError ?? error)
  );
}

/** Whether an error has a denial's code, and no extension that a plugin may have added. */
export function isDenial(error: unknown): boolean {
  return (
    hasDenialCode(error) &&
    Object.keys(error.extensions).every((key) => DENIAL_EXTENSIONS.includes(key))
  );
}

export function limitError(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'LIMIT_EXCEEDED' } });
}

export function questionError(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'BAD_USER_INPUT' } });
}

export function invalidationError(): GraphQLError {
  return new GraphQLError(
    'The mutation ran, but other servers may not know of its changes yet. Do not repeat it.',
    { extensions: { code: 'INVALIDATION_FAILED', mutationRan: true } },
  );
}

/** Whether it is one of Fieldgate's own reasons for reaching no decision, and so needs no report. */
export function isFault(error: unknown): error is Error {
  if (error instanceof GraphQLError) return error.extensions.code === 'LIMIT_EXCEEDED';
  return error instanceof AccessFault || error instanceof MissingInput;
}
