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
