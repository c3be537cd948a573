import {
  type Credentials,
  identify,
  type Identity,
  readCredentials,
  type User,
} from '../policy/Account.js';
import { MembershipList } from '../policy/MembershipList.js';
import { isPromise } from '../support/maybePromise.js';
import { copyData, isObject, quote, toError } from '../support/values.js';
import type { Engine } from './Engine.js';

/** A user who has been checked, with their memberships. */
export interface CheckedUser {
  readonly identity: Identity;
  readonly credentials: Credentials;
}

/** Reads a user whom the application hands over, and throws at once if anything in them is malformed. */
export function readUser(
  engine: Engine,
  user: User | null | undefined,
  where: string,
): CheckedUser {
  try {
    if (isPromise(user)) throw new TypeError('It is a promise. Is an await missing?');
    const identity = identify(user);
    const read = readCredentials(user, engine);
    if (read.memberships === undefined) return { identity, credentials: read };
    const memberships = new MembershipList(read.memberships, engine.shapes);
    return { identity, credentials: { ...read, memberships } };
  } catch (cause) {
    throw new TypeError(`${where}: ${toError(cause).message}${hintFor(user)}`, { cause });
  }
}

function hintFor(user: unknown): string {
  const absent = isObject(user) && ['id', 'roles'].find((key) => user[key] === undefined);
  const near =
    absent && Object.keys(user).find((key) => key.toLowerCase().includes(absent.slice(0, 4)));
  return near && near !== absent ? ` The user has ${quote(near)}. Did you mean "${absent}"?` : '';
}

/** The same user, whatever the application does to its objects later. */
export function snapshotOf({ identity, credentials }: CheckedUser): CheckedUser {
  return { identity: { ...identity, attributes: copyData(identity.attributes) }, credentials };
}
