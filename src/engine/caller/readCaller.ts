import { identify, NOBODY, type User } from '../../policy/Account.js';
import { NO_CREDENTIALS, readCredentials } from '../../policy/Credentials.js';
import { attempt, type MaybePromise } from '../../support/maybePromise.js';
import type { AccountOption, Engine } from '../Engine.js';
import { AccessFault } from '../faults.js';
import { Caller } from './Caller.js';

/** Reads the account and the policy. Never throws or rejects: a fault is in the caller. */
export function readCaller(
  engine: Engine,
  account: AccountOption<unknown>,
  context: unknown,
): MaybePromise<Caller> {
  const failed = (message: string, cause: unknown, logged = message): Caller => {
    engine.logger.error(logged, cause);
    return new Caller(engine, context, NOBODY, NO_CREDENTIALS, new AccessFault(message, { cause }));
  };
  const withUser = (user: User | null | undefined): Caller => {
    try {
      return new Caller(engine, context, identify(user), readCredentials(user, engine));
    } catch (cause) {
      const logged = 'The "account" option returned an invalid account.';
      return failed('The account is not valid.', cause, logged);
    }
  };
  const withoutUser = (cause: unknown): Caller =>
    // An error with `extensions` is meant for clients: a deliberate "invalid token".
    cause instanceof Error && 'extensions' in cause
      ? new Caller(engine, context, NOBODY, NO_CREDENTIALS, cause)
      : failed('The account could not be read.', cause, 'The "account" option threw.');

  const confirmed = engine.live.watch?.confirm();
  const read = attempt(() => account(context), withUser, withoutUser);
  if (!confirmed) return read;
  return Promise.all([read, confirmed]).then(
    ([caller]) =>
      caller.isOnCurrentPolicy
        ? caller
        : new Caller(engine, context, caller.identity, caller.credentials, caller.fault),
    (cause) => failed('The policy could not be confirmed as current.', cause),
  );
}
