import { groupingOf } from '../policy/groupRoles.js';
import type { Place, Problems } from '../policy/problems.js';
import { emptyRole, type Role } from '../policy/Role.js';
import { nearestName } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import { Fields, type PlacedName } from './Fields.js';
import { type Node, toPlain } from './Node.js';
import { asWord, noticeRoleSlips } from './noticeRoleSlips.js';

/** A role with the places that warnings about it point to. */
export interface PlacedRole {
  readonly role: Role;
  readonly place: Place;
  readonly grants: readonly PlacedName[];
}

/** How the files of site roles and of group roles differ. */
export interface RoleFileForm {
  readonly prefix: string;
  readonly adminKey: string;
  /** The keys in which a slip would change who has access. */
  readonly accessKeys: readonly string[];
  /** What people write for one of those, as `asWord` gives it. Each is a slip too. */
  readonly otherWords: Readonly<Record<string, RegExp>>;
}

const SITE_ROLE: RoleFileForm = {
  prefix: 'user.role.',
  adminKey: 'is_admin',
  accessKeys: ['permissions', 'is_admin', 'status'],
  otherWords: {},
};

/** Drupal's own, which are close to "id" and "scope". */
const NO_SLIPS = ['uuid', '_core'];
const GROUPING_KEYS = ['groupType', 'scope', 'globalRole'];

/** Reads `user.role.<id>.yml`, which is a site role whatever keys it has. */
export function readRoleFile(node: Node, id: string, problems: Problems): PlacedRole {
  return readRoleKeys(new Fields(node, `Role ${quote(id)}`, problems), id, SITE_ROLE);
}

/** Reads what the files of both kinds have in common. */
export function readRoleKeys(fields: Fields, id: string, form: RoleFileForm): PlacedRole {
  const { problems } = fields;
  const usedKeys = [...form.accessKeys, 'id', 'label', 'weight'];
  const writtenId = fields.text('id');
  if (writtenId !== undefined && writtenId !== id) {
    fields.error(fields.placeOf('id'), `the id ${quote(writtenId)} differs from the file's name.`);
  }
  const status = fields.boolean('status') ?? true;
  if (!status) {
    problems.warn(
      'role-disabled',
      fields.placeOf('status'),
      `${fields.subject} has "status: false" and grants nothing.`,
    );
  }
  const others = [...fields.entries].filter(([key]) => !usedKeys.includes(key));
  for (const [key, { place }] of others) {
    const meant =
      nearestName(key, usedKeys, key.length > 3 ? 2 : 0) ??
      Object.entries(form.otherWords).find(([, words]) => words.test(asWord(key)))?.[0];
    if (!meant || NO_SLIPS.includes(key)) continue;
    const message = `${fields.subject}: unknown key ${quote(key)}. Did you mean ${quote(meant)}?`;
    // Other keys are kept, but a slip in one of these would change who has access.
    if (form.accessKeys.includes(meant)) problems.error(place, message);
    else problems.warn('unknown-key', place, message);
  }
  noticeRoleSlips(fields, id, form);
  const extra = Object.fromEntries(others.map(([key, { value }]) => [key, toPlain(value)]));
  return readRole(fields, { ...emptyRole(id), status, extra }, form.adminKey);
}

export function readRoleOption(node: Node, problems: Problems): PlacedRole | undefined {
  const fields = new Fields(node, 'Role', problems);
  fields.refuseOtherKeys(['id', 'label', 'permissions', 'isAdmin', 'weight', ...GROUPING_KEYS]);
  const id = fields.text('id');
  if (!id) return fields.error(node.place, 'it needs an "id".');
  const named = new Fields(node, `Role ${quote(id)}`, problems);
  const [groupType, scope, globalRole] = GROUPING_KEYS.map((key) => named.text(key));
  // Without this, a type of the wrong kind would read as absent, and leave a site role.
  const given = named.entries.get('groupType')?.value;
  if (given && toPlain(given) !== undefined && !groupType)
    return named.error(node.place, 'its "groupType" must be the "group" of an entity.');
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
