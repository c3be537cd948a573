import type { Scope } from '../../engine/Access.js';
import { Caller, liveAccount, readCaller } from '../../engine/Caller.js';
import { Decider, type OperationRecord } from '../../engine/Decider.js';
import { readUser, snapshotOf } from '../../engine/readUser.js';
import type { User } from '../../policy/Account.js';
import { andThen, type MaybePromise } from '../../support/maybePromise.js';
import { quote } from '../../support/values.js';
import { describeUnknown, treeAt } from '../plan/Plan.js';
import type { GuardedSchema } from './GuardedSchemas.js';
import { assertRowList, guardAt, scopeMethods } from './scopeMethods.js';

const NO_CONTEXT = 'scopeFor() was given none.';

/** A scope that belongs to no operation, and so may be kept for any length of time. */
export function scopeFor(
  { guard, schema }: GuardedSchema,
  given: User | null | undefined,
  context: unknown,
): Scope {
  const { engine } = guard;
  const { identity, credentials } = snapshotOf(readUser(engine, given, 'scopeFor'));
  let ofThisMoment: MaybePromise<Decider> | undefined;

  /** Only questions that are asked together share a decider. A later one may follow a write. */
  function deciderFor(): MaybePromise<Decider> {
    if (ofThisMoment) return ofThisMoment;
    queueMicrotask(() => (ofThisMoment = undefined));
    const { stamp } = engine.log;
    const record: OperationRecord = {
      stamp,
      contextStamp: stamp,
      dependencies: [],
      // A context may hold an open transaction, whose rows are not those in the cache.
      hasWritten: context !== undefined,
      contextWithheld: context === undefined ? NO_CONTEXT : undefined,
    };
    return (ofThisMoment = andThen(
      readCaller(engine, () => null, context),
      ({ fault }) => new Decider(new Caller(engine, context, identity, credentials, fault), record),
    ));
  }

  const methods = scopeMethods({ guard, schema, deciderFor });
  return {
    account: liveAccount(engine, identity, credentials),
    ...methods,
    // No client reads its errors, so a wrong coordinate can be told the nearest right one.
    can: (coordinate, args, id) => {
      const { plan } = guardAt(coordinate, guard, schema);
      if (treeAt(plan, coordinate)) return methods.can(coordinate, args, id);
      return Promise.reject(
        new TypeError(`can(${quote(String(coordinate))}): ${describeUnknown(plan, coordinate)}`),
      );
    },
    prime(type, rows) {
      engine.entity(type);
      assertRowList(rows);
      return rows;
    },
    cacheability: { cacheTags: [], cacheContexts: [], maxAge: 0 },
  };
}
