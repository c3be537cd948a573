import { groupingOf } from '../policy/groupingOf.js';
import type { Place, Problems } from '../policy/problems.js';
import { emptyRole, type Role } from '../policy/Role.js';
import { nearestName } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import { Fields, type PlacedName } from './Fields.js';
import { type Node, toPlain } from './Node.js';
import { noticeRoleSlips } from './noticeRoleSlips.js';

/** A role with the places that warnings about it point to. */
export interface PlacedRole {
  readonly role: Role;
  readonly place: Place;
  readonly grants: readonly PlacedName[];
}

const ACCESS_KEYS = ['permissions', 'is_admin', 'status'];
const USED_KEYS = [...ACCESS_KEYS, 'id', 'label', 'weight'];
const GROUPING_KEYS = ['groupType', 'scope', 'globalRole'];

export function readRoleFile(node: Node, id: string, problems: Problems): PlacedRole {
  const fields = new Fields(node, `Role ${quote(id)}`, problems);
  const placeOf = (key: string): Place => fields.entries.get(key)?.place ?? node.place;
  const writtenId = fields.text('id');
  if (writtenId !== undefined && writtenId !== id) {
    fields.error(placeOf('id'), `the id ${quote(writtenId)} differs from the file's name.`);
  }
  const status = fields.boolean('status') ?? true;
  if (!status) {
    problems.warn(
      'role-disabled',
      placeOf('status'),
      `${fields.subject} has "status: false" and grants nothing.`,
    );
  }
  const others = [...fields.entries].filter(([key]) => !USED_KEYS.includes(key));
  for (const [key, { place }] of others) {
    const meant = nearestName(key, USED_KEYS, key.length > 3 ? 2 : 0);
    if (!meant || key === 'uuid') continue;
    const message = `${fields.subject}: unknown key ${quote(key)}. Did you mean ${quote(meant)}?`;
    // Other keys are kept, but a slip in one of these would change who has access.
    if (ACCESS_KEYS.includes(meant)) problems.error(place, message);
    else problems.warn('unknown-key', place, message);
  }
  noticeRoleSlips(fields, id);
  const extra = Object.fromEntries(others.map(([key, { value }]) => [key, toPlain(value)]));
  return readRole(fields, { ...emptyRole(id), status, extra }, 'is_admin');
}

export function readRoleOption(node: Node, problems: Problems): PlacedRole | undefined {
  const fields = new Fields(node, 'Role', problems);
  fields.refuseOtherKeys(['id', 'label', 'permissions', 'isAdmin', 'weight', ...GROUPING_KEYS]);
  const id = fields.text('id');
  if (!id) return fields.error(node.place, 'it needs an "id".');
  const named = new Fields(node, `Role ${quote(id)}`, problems);
  const [groupType, scope, globalRole] = GROUPING_KEYS.map((key) => named.text(key));
  const grouping = groupingOf({ groupType, scope, globalRole }, (cause) =>
    named.error(node.place, cause),
  );
  return readRole(named, { ...emptyRole(id), ...grouping }, 'isAdmin');
}

function readRole(fields: Fields, base: Role, adminKey: string): PlacedRole {
  const grants = fields.names('permissions') ?? [];
  const role: Role = {
    ...base,
    label: fields.text('label') ?? base.id,
    weight: fields.integer('weight') ?? 0,
    isAdmin: fields.boolean(adminKey) ?? false,
    permissions: [...new Set(grants.map(({ name }) => name))],
  };
  return { role, place: fields.place, grants };
}
