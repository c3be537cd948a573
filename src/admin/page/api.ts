import { send } from './send.js';

export interface Permission {
  name: string;
  title: string;
  provider: string;
  description?: string | null;
  restricted?: boolean;
  warning?: string | null;
}

export interface Role {
  id: string;
  /** In the chosen language. */
  label: string;
  defaultLabel: string;
  isAdmin: boolean;
  status: boolean;
  permissions: Set<string>;
  /** These three are null for a site role. */
  groupType: string | null;
  scope: 'individual' | 'insider' | 'outsider' | null;
  globalRole: string | null;
}

export interface GroupType {
  id: string;
  label: string;
  /** A stored role has this type, but no entity does. */
  isUnused?: boolean;
}

export interface Catalog {
  accountId: string | null;
  askedElsewhere: { groupType: string; permissions: string[] }[];
  isAdmin: boolean;
  languages: string[];
  permissions: Permission[];
  roles: Role[];
  groupTypes: GroupType[];
}

export interface Reach {
  coordinate: string;
  access: 'yes' | 'no' | 'some rows' | 'check';
  route: Reach['access'];
  rules: {
    rule: string;
    coordinate: string;
    permissions: { name: string; grantedBy: string[] }[];
    condition: string | null;
    obstacle: string | null;
  }[];
}

export function isBuiltIn(id: string | null): boolean {
  return id === 'anonymous' || id === 'authenticated';
}

/** Whether people have the role without anyone's choosing them. */
export function isForAll({ id, scope, globalRole }: Role): boolean {
  return isBuiltIn(scope === 'outsider' ? globalRole : id);
}

export function sharesLabel({ id, label, groupType }: Role, roles: readonly Role[]): boolean {
  return roles.some(
    (other) => other.label === label && other.groupType === groupType && other.id !== id,
  );
}

/** An id tells equal labels apart. */
export function nameOf(role: Role, roles: readonly Role[]): string {
  return sharesLabel(role, roles) ? `${role.label} (${role.id})` : role.label;
}

export function roleOptions(roles: readonly Role[]): [id: string, text: string][] {
  return roles.map((role) => [role.id, nameOf(role, roles)]);
}

export async function loadCatalog(language: string): Promise<Catalog> {
  type Answer = Pick<Catalog, 'accountId' | 'askedElsewhere' | 'isAdmin' | 'languages'> & {
    undefinedPermissions: string[];
    defaults: { roles: Pick<Role, 'id' | 'label'>[] };
    catalog: {
      permissions: Permission[];
      groupTypes: GroupType[];
      roles: (Omit<Role, 'permissions' | 'defaultLabel'> & { permissions: string[] })[];
    };
  };
  const { catalog, defaults, undefinedPermissions, ...rest } = await send<Answer>(
    `query ($language: String) { fieldgateAdmin {
      accountId isAdmin languages undefinedPermissions
      askedElsewhere { groupType permissions }
      defaults: catalog { roles { id label } }
      catalog(language: $language) {
        permissions { name title provider description restricted warning }
        roles { id label isAdmin status permissions groupType scope globalRole }
        groupTypes { id label }
      }
    } }`,
    { language },
  );
  const others = undefinedPermissions.map((name) => ({
    name,
    title: name,
    provider: 'Not defined here',
  }));
  const roles = catalog.roles.map((role) => ({
    ...role,
    defaultLabel: (defaults.roles.find(({ id }) => id === role.id) ?? role).label,
    permissions: new Set(role.permissions),
  }));
  const unused = [...new Set(roles.flatMap(({ groupType }) => groupType ?? []))]
    .filter((type) => !catalog.groupTypes.some(({ id }) => id === type))
    .map((id) => ({ id, label: id, isUnused: true }));
  const groupTypes = [...catalog.groupTypes, ...unused];
  return { ...rest, roles, groupTypes, permissions: [...catalog.permissions, ...others] };
}

export async function orderRoles(ids: readonly string[]): Promise<void> {
  await send('mutation ($ids: [String!]!) { fieldgateOrderRoles(ids: $ids) }', { ids });
}

export async function loadReach(role: string): Promise<Reach[]> {
  const { reach } = await send<{ reach: Reach[] | null }>(
    `query ($role: String!) { fieldgateAdmin { reach(role: $role) {
      coordinate access route rules { rule coordinate condition obstacle permissions { name grantedBy } }
    } } }`,
    { role },
  );
  return reach ?? [];
}
