import { groupingOf } from '../policy/groupRoles.js';
import type { Problems } from '../policy/problems.js';
import { quote } from '../support/values.js';
import { Fields, textOf } from './Fields.js';
import type { Node } from './Node.js';
import { type PlacedRole, readRoleKeys, type RoleFileForm } from './readRole.js';
import { valueAt } from './shapes.js';

const GROUP_ROLE: RoleFileForm = {
  prefix: 'group.role.',
  adminKey: 'admin',
  accessKeys: ['permissions', 'admin', 'status', 'scope', 'global_role', 'group_type'],
  // With its `global_role` under another name, a role would go to everyone who is signed in.
  otherWords: {
    admin: /^(is)?(admin|administrator|superuser|superadmin|root)$/,
    global_role: /^(global|role|(site|user|global)roles?(id)?)$/,
  },
};

const GROUP_1_KEYS = ['audience', 'internal'];

/** The type that a group role's file names, whatever else is wrong with the file. */
export function groupTypeIn(node: Node): string | undefined {
  const value = valueAt(node, 'group_type');
  return (value && textOf(value)) || undefined;
}

/** Reads `group.role.<id>.yml`. Gives nothing, and an error, rather than a role with no type. */
export function readGroupRoleFile(
  node: Node,
  id: string,
  problems: Problems,
): PlacedRole | undefined {
  const fields = new Fields(node, `Group role ${quote(id)}`, problems);
  const oldKey = GROUP_1_KEYS.find((key) => fields.entries.has(key));
  if (oldKey) {
    const advice = 'Export it from Group 2 or 3, which write "scope" and "global_role".';
    const cause = `${quote(oldKey)} is a key of Group 1, whose files are not supported.`;
    return fields.error(fields.placeOf(oldKey), `${cause} ${advice}`);
  }
  const placed = readRoleKeys(fields, id, GROUP_ROLE);
  const groupType = groupTypeIn(node);
  if (!groupType) {
    const cause = 'it needs a "group_type", which is the "group" of an entity.';
    return fields.error(fields.placeOf('group_type'), cause);
  }
  const [scope, written] = [fields.text('scope'), fields.text('global_role')];
  const isIndividual = (scope ?? 'individual') === 'individual';
  const globalRole = isIndividual && written === '' ? undefined : written;
  const grouping = groupingOf({ groupType, scope, globalRole }, (cause) =>
    fields.error(fields.placeOf(isIndividual ? 'global_role' : 'scope'), cause),
  );
  return { ...placed, role: { ...placed.role, ...grouping } };
}
