import type { User } from './Account.js';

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
  const names: unknown[] | undefined = Array.isArray(given) ? [...given] : undefined;
  if (names?.every((name) => typeof name === 'string'))
    return names.map((name) => name.normalize());
  throw new TypeError(`${subject} must be a list of strings.`);
}
