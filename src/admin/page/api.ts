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

export function sharesLabel({ id, label }: Role, roles: readonly Role[]): boolean {
  return roles.some((other) => other.label === label && other.id !== id);
}

/** For a list to choose from. An id tells equal labels apart. */
export function roleOptions(roles: readonly Role[]): [id: string, text: string][] {
  return roles.map((role) => [
    role.id,
    sharesLabel(role, roles) ? `${role.label} (${role.id})` : role.label,
  ]);
}

const TOKEN = 'fieldgate token';

// A fragment is sent to no server. It leaves the address bar at once, and lasts as long as the tab.
const given = new URLSearchParams(location.hash.slice(1)).get('token');
if (given) {
  sessionStorage.setItem(TOKEN, given);
  history.replaceState(null, '', location.pathname);
}

export async function send<Data>(query: string, variables: object): Promise<Data> {
  const token = sessionStorage.getItem(TOKEN);
  const response = await fetch(document.documentElement.dataset.endpoint ?? '', {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      ...(token && { authorization: `Bearer ${token}` }),
    },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors: [error] = [] } = await response.json().catch(() => ({}));
  if (error?.extensions?.code === 'UNAUTHENTICATED')
    throw new Error('Sign in to the application first.');
  if (error || !data) throw new Error(error?.message ?? `The server answered ${response.status}.`);
  return data;
}

export async function loadCatalog(language: string): Promise<Catalog> {
  type Answer = Pick<Catalog, 'isAdmin' | 'languages'> & {
    undefinedPermissions: string[];
    defaults: { roles: Pick<Role, 'id' | 'label'>[] };
    catalog: {
      permissions: Permission[];
      groupTypes: GroupType[];
      roles: (Omit<Role, 'permissions' | 'defaultLabel'> & { permissions: string[] })[];
    };
  };
  const { fieldgateAdmin } = await send<{ fieldgateAdmin: Answer }>(
    `query ($language: String) { fieldgateAdmin {
      isAdmin languages undefinedPermissions
      defaults: catalog { roles { id label } }
      catalog(language: $language) {
        permissions { name title provider description restricted warning }
        roles { id label isAdmin status permissions groupType scope globalRole }
        groupTypes { id label }
      }
    } }`,
    { language },
  );
  const { catalog, defaults, undefinedPermissions, ...rest } = fieldgateAdmin;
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
  const { fieldgateAdmin } = await send<{ fieldgateAdmin: { reach: Reach[] | null } }>(
    `query ($role: String!) { fieldgateAdmin { reach(role: $role) {
      coordinate access route rules { rule coordinate condition obstacle permissions { name grantedBy } }
    } } }`,
    { role },
  );
  return fieldgateAdmin.reach ?? [];
}
