import { GraphQLError } from 'graphql';
import { findRole, type RoleEdit } from '../policy/roleEdits.js';
import { quote } from '../support/values.js';

/** What the caller last saw of a role. Only what is given is compared. */
interface Seen {
  label?: string | null;
  isAdmin?: boolean | null;
}

/** Refuses an edit that was chosen before another administrator changed the role. */
export function ifUnchanged(id: string, seen: Seen, edit: RoleEdit): RoleEdit {
  const conflict = (what: string): GraphQLError =>
    new GraphQLError(`Nothing was saved: the role ${quote(id)} ${what} in the meantime.`, {
      extensions: { code: 'CONFLICT' },
    });
  return (policy) => {
    const wasSeen = (seen.label ?? seen.isAdmin ?? null) !== null;
    if (wasSeen && !policy.roles.has(id.normalize())) throw conflict('was deleted');
    const { label, isAdmin } = findRole(id.normalize(), policy);
    if ((seen.label ?? label).normalize() !== label.normalize())
      throw conflict(`was renamed to ${quote(label)}`);
    if ((seen.isAdmin ?? isAdmin) !== isAdmin)
      throw conflict(isAdmin ? 'became an admin role' : 'ceased to be an admin role');
    return edit(policy);
  };
}
