import { detach } from '../support/values.js';

export const ANONYMOUS = 'anonymous';
export const AUTHENTICATED = 'authenticated';

export const ROLE_SCOPES = ['individual', 'insider', 'outsider'] as const;

/** Who has a group role: the members who are given it, all members, or everyone else. */
export type RoleScope = (typeof ROLE_SCOPES)[number];

/** A role as an application writes it in code. */
export interface RoleDefinition {
  id: string;
  label?: string;
  permissions?: readonly string[];
  isAdmin?: boolean;
  weight?: number;
  /** Makes it a group role, which grants only inside groups of this type. */
  groupType?: string;
  /** The default is `individual`. */
  scope?: RoleScope;
  /** For `insider` and `outsider`, the site role that a caller needs. The default is `authenticated`. */
  globalRole?: string;
}

/** A role as the policy holds it. */
export interface Role {
  readonly id: string;
  readonly label: string;
  /** The label by language code. */
  readonly translations: Readonly<Record<string, string>>;
  readonly weight: number;
  readonly isAdmin: boolean;
  /** A role that is switched off grants nothing. */
  readonly status: boolean;
  readonly permissions: readonly string[];
  /** The keys of the role's file that Fieldgate has no use for, such as `uuid`. */
  readonly extra: Readonly<Record<string, unknown>>;
  /** A site role has none of these three. */
  readonly groupType?: string;
  readonly scope?: RoleScope;
  /** Only an `insider` or `outsider` role has one. */
  readonly globalRole?: string;
}

export const isGroupRole = (role: Role): boolean => role.groupType !== undefined;

export function emptyRole(id: string, label: string = id, weight = 0): Role {
  return {
    id,
    label,
    translations: {},
    weight,
    isAdmin: false,
    status: true,
    permissions: [],
    extra: {},
  };
}

export const BUILT_IN_ROLES: readonly Role[] = [
  emptyRole(ANONYMOUS, 'Anonymous user', 0),
  emptyRole(AUTHENTICATED, 'Authenticated user', 1),
];

/** The lists that begin with the same roles. */
interface Branch {
  next: Map<string, Branch> | undefined;
  /** What is held by the list that ends here. */
  held: readonly string[] | undefined;
}

// Callers may choose their roles, so what is remembered is bounded.
const MAX_BRANCHES = 4000;
const MAX_ROLES = 32;
const MAX_ID_LENGTH = 128;

const newBranch = (): Branch => ({ next: undefined, held: undefined });
let root = newBranch();
let branches = 0;

/**
 * `authenticated` and a signed-in user's own roles, in NFC and once each. Equal lists get one frozen
 * answer as a rule, so that what follows from it can be remembered too.
 */
export function heldRoles(given: unknown): readonly string[] {
  if (!Array.isArray(given)) throw notStrings();
  let branch: Branch | undefined = root;
  for (let index = 0; branch && index < given.length; index++) {
    branch = branch.next?.get(given[index]);
  }
  return branch?.held ?? workOut([...given]);
}

function workOut(given: readonly unknown[]): readonly string[] {
  if (!given.every((role) => typeof role === 'string')) throw notStrings();
  const isKept = given.length <= MAX_ROLES && given.every((role) => role.length <= MAX_ID_LENGTH);
  const roles = isKept ? given.map(detach) : given;
  const own = roles.filter((role) => role !== ANONYMOUS).map((role) => role.normalize());
  const held = Object.freeze([...new Set([AUTHENTICATED, ...own])]);
  if (isKept) branchFor(roles).held = held;
  return held;
}

function branchFor(roles: readonly string[]): Branch {
  if (branches + roles.length > MAX_BRANCHES) [root, branches] = [newBranch(), 0];
  let branch = root;
  for (const role of roles) {
    let next = branch.next?.get(role);
    if (!next) {
      (branch.next ??= new Map()).set(role, (next = newBranch()));
      branches++;
    }
    branch = next;
  }
  return branch;
}

const notStrings = (): Error => new TypeError(`An account's roles must be a list of strings.`);
