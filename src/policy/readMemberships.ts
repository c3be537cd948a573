import { isObject } from '../support/values.js';
import { readNames } from './Credentials.js';

export const MAX_MEMBERSHIPS = 50_000;

/** A membership that has been checked. Its id is not yet read by its group's type. */
export interface HeldMembership {
  readonly type: string;
  readonly id: string;
  readonly roles: readonly string[];
  readonly extraPermissions: readonly string[] | undefined;
}

/** Checks and copies an account's memberships. An error names a wrong one by its index. */
export function readMemberships(given: unknown): HeldMembership[] {
  if (given == null) return [];
  if (!Array.isArray(given)) {
    const hint = given instanceof Promise ? ' Is an await missing?' : '';
    throw new TypeError(`An account's memberships must be a list.${hint}`);
  }
  if (given.length > MAX_MEMBERSHIPS) {
    throw new RangeError(
      `An account has ${given.length} memberships, and may have ${MAX_MEMBERSHIPS}. ` +
        'Give it a role in the group above them, or a site role.',
    );
  }
  return Array.from(given, (each: unknown, index) => {
    try {
      return readMembership(each);
    } catch (cause) {
      const { message } = cause as Error;
      throw new TypeError(`An account's memberships[${index}] is not valid: ${message}`, { cause });
    }
  });
}

function readMembership(given: unknown): HeldMembership {
  if (!isObject(given)) throw new TypeError('it must be { type, id, roles }.');
  const { type, id, roles, extraPermissions } = given;
  if (typeof type !== 'string' || type === '')
    throw new TypeError('"type" must be a non-empty string.');
  return {
    type: type.normalize(),
    id: readId(id),
    roles: readNames(roles ?? null, '"roles"') ?? [],
    extraPermissions: readNames(extraPermissions ?? undefined, '"extraPermissions"'),
  };
}

function readId(id: unknown): string {
  if (typeof id === 'bigint' || Number.isSafeInteger(id)) return String(id);
  if (typeof id === 'string' && id !== '') return id;
  // A number past 2^53 has been rounded, perhaps to another group's id.
  throw new TypeError('"id" must be a non-empty string, a bigint or an integer below 2^53.');
}
