import { assertNotRounded } from '../condition/readValue.js';
import { isObject } from '../support/values.js';
import type { PermissionName } from './Permission.js';
import { ANONYMOUS, heldRoles } from './Role.js';

/** Not empty, so that it never equals a row's missing owner. */
export const ANONYMOUS_ID = 'fieldgate:anonymous';

/** A value whose type only the application knows. Using one needs no cast. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;

/** That a user belongs to one group. */
export interface Membership {
  /** The `group` of an entity type. */
  type: string;
  id: string | number | bigint;
  /** The ids of group roles. */
  roles: readonly string[];
  /** Held in this group, beside what the roles grant. */
  extraPermissions?: readonly string[] | null | undefined;
}

/** Until Fieldgate is asked to read a property, a user may have anything under its name. */
type IfRead<Type> = Type | NonNullable<unknown> | null | undefined;

/** A signed-in user, as the application describes one. */
export interface User {
  id: string | number | bigint;
  roles: readonly string[];
  attributes?: object;
  /** Read if some entity type is a group. */
  memberships?: IfRead<readonly Membership[]>;
  /** Held site-wide, beside what the roles grant. Read under `allowExtraPermissions`. */
  extraPermissions?: IfRead<readonly string[]>;
  /** A token's ceiling: no other permission is held anywhere, even by an admin. */
  onlyPermissions?: readonly string[] | undefined;
  /** Read if a `@requiresScopes` is enforced. */
  scopes?: IfRead<readonly string[]>;
}

export interface Identity {
  readonly id: string;
  /** `anonymous` alone, or `authenticated` and the user's own roles. */
  readonly roles: readonly string[];
  readonly attributes: Readonly<Record<string, Untyped>>;
  readonly isAnonymous: boolean;
}

export interface Account extends Identity {
  readonly hasPermission: (name: PermissionName) => boolean;
}

const NO_ATTRIBUTES = Object.freeze({});

export const NOBODY: Identity = Object.freeze({
  id: ANONYMOUS_ID,
  roles: Object.freeze([ANONYMOUS]),
  attributes: NO_ATTRIBUTES,
  isAnonymous: true,
});

export function identify(user: User | null | undefined): Identity {
  if (user === null || user === undefined) return NOBODY;
  if (!isObject(user)) {
    throw new TypeError('An account must be { id, roles }, or null for an anonymous caller.');
  }
  const { id, roles, attributes } = user;
  const isValid =
    typeof id === 'string'
      ? id !== '' && id !== ANONYMOUS_ID
      : typeof id === 'bigint' || Number.isFinite(id);
  if (!isValid) {
    throw new TypeError(
      `An account's id must be a number or a non-empty string other than "${ANONYMOUS_ID}". ` +
        'Use null for an anonymous caller.',
    );
  }
  assertNotRounded(id, `An account's id`);
  const held = heldRoles(roles);
  if (attributes != null && !isObject(attributes)) {
    throw new TypeError(`An account's attributes must be an object.`);
  }
  return {
    id: String(id),
    roles: held,
    attributes: attributes ?? NO_ATTRIBUTES,
    isAnonymous: false,
  };
}

/** What an account brings besides its site roles. */
export interface Credentials {
  /** As they were given. They are checked when a rule first needs them. */
  readonly memberships: unknown;
  readonly extraPermissions: readonly string[] | undefined;
  readonly onlyPermissions: readonly string[] | undefined;
  readonly scopes: readonly string[] | undefined;
}

/** Which of them the application has asked for. A ceiling always counts. */
export interface CredentialsInUse {
  readonly hasGroups: boolean;
  readonly allowsExtraPermissions: boolean;
  readonly claims: { readonly hasScopes: boolean };
}

export const NO_CREDENTIALS: Credentials = Object.freeze({
  memberships: undefined,
  extraPermissions: undefined,
  onlyPermissions: undefined,
  scopes: undefined,
});

export function readCredentials(
  user: User | null | undefined,
  inUse: CredentialsInUse,
): Credentials {
  if (!user) return NO_CREDENTIALS;
  const extra = inUse.allowsExtraPermissions ? user.extraPermissions : undefined;
  const scopes = inUse.claims.hasScopes ? user.scopes : undefined;
  return {
    memberships: inUse.hasGroups ? user.memberships : undefined,
    extraPermissions: readNames(extra ?? undefined, `An account's extraPermissions`),
    // Null is refused: a token whose ceiling failed to load must not get all that its user has.
    onlyPermissions: readNames(user.onlyPermissions, `An account's onlyPermissions`),
    scopes: readNames(scopes ?? undefined, `An account's scopes`),
  };
}

/** A copy in NFC. Only `undefined` may stand for a list. */
export function readNames(given: unknown, subject: string): string[] | undefined {
  if (given === undefined) return undefined;
  const names: string[] = [];
  for (const name of Array.isArray(given) ? given : [])
    if (typeof name === 'string') names.push(name.normalize());
  if (Array.isArray(given) && names.length === given.length) return names;
  throw new TypeError(`${subject} must be a list of strings.`);
}
