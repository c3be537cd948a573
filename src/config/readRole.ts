import { groupingOf } from '../policy/groupRoles.js';
import type { Place, Problems } from '../policy/problems.js';
import { ANONYMOUS, AUTHENTICATED, emptyRole, type Role } from '../policy/Role.js';
import { nearestName } from '../support/didYouMean.js';
import { quote, showInvisible } from '../support/values.js';
import { Fields, type PlacedName, textOf } from './Fields.js';
import { missingSpace } from './missingSpace.js';
import { type Node, toPlain } from './Node.js';
import { keysOf, valueAt } from './shapes.js';

/** A role with the places that warnings about it point to. */
export interface PlacedRole {
  readonly role: Role;
  readonly place: Place;
  readonly grants: readonly PlacedName[];
}

/** How the files of site roles and of group roles differ. */
interface RoleFileForm {
  readonly prefix: string;
  readonly adminKey: string;
  /** The keys in which a slip would change who has access. */
  readonly accessKeys: readonly string[];
  /** What people write for one of those, as `asWord` gives it. Each is a slip too. */
  readonly otherWords: Readonly<Record<string, RegExp>>;
}

/** What people write for a key that decides access, in lower case and without separators. */
const OTHER_WORDS = {
  permissions:
    /^(perms?|grouppermissions|grants?|granted|allow(s|ed)?|can|rights|privileges|capabilities|scopes?|access)$/,
  is_admin: /^(is)?(admin|administrator|superuser|superadmin|root)$/,
  status: /^(is)?(enabled?|disabled?|active|inactive|blocked)$/,
};

const INHERITANCE = /^(extends?|inherits?(from)?|parents?|includes?|roles)$/;
const SUBTRACTION = /^(deny|denied|denies|revoked?|except|excludes?)$/;

const ONLY_STATUS = 'Only "status: false" switches a role off.';
const MOVE_UP = 'Move the keys under it to the top level of the file.';

/** A key in lower case and without separators. */
const asWord = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, '');

const SITE_ROLE: RoleFileForm = {
  prefix: 'user.role.',
  adminKey: 'is_admin',
  accessKeys: ['permissions', 'is_admin', 'status'],
  otherWords: {},
};

const GROUP_ROLE: RoleFileForm = {
  prefix: 'group.role.',
  adminKey: 'admin',
  accessKeys: ['permissions', 'admin', 'status', 'scope', 'global_role', 'group_type'],
  // With its `global_role` under another name, a role would go to everyone who is signed in.
  otherWords: {
    admin: OTHER_WORDS.is_admin,
    global_role: /^(global|role|(site|user|global)roles?(id)?)$/,
  },
};

const GROUP_1_KEYS = ['audience', 'internal'];

/** Drupal's own, which are close to "id" and "scope". */
const NO_SLIPS = ['uuid', '_core'];
const INERT_KEYS = [...NO_SLIPS, 'langcode', 'dependencies', 'third_party_settings'];
const GROUPING_KEYS = ['groupType', 'scope', 'globalRole'];

/** The file's name tells the kind: `user.role.<id>.yml` is a site role whatever keys it has. */
export function readRoleFile(
  { id, isGroup }: { id: string; isGroup: boolean },
  node: Node,
  problems: Problems,
): PlacedRole | undefined {
  if (isGroup) return readGroupRoleFile(node, id, problems);
  return readRoleKeys(new Fields(node, `Role ${quote(id)}`, problems), id, SITE_ROLE);
}

/** The type that a group role's file names, whatever else is wrong with the file. */
export function groupTypeIn(node: Node): string | undefined {
  const value = valueAt(node, 'group_type');
  return (value && textOf(value)) || undefined;
}

/** Gives nothing, and an error, rather than a role with no type. */
function readGroupRoleFile(node: Node, id: string, problems: Problems): PlacedRole | undefined {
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
  const scope = fields.text('scope');
  const isIndividual = (scope ?? 'individual') === 'individual';
  const written = globalRoleIn(fields, 'global_role', scope);
  const globalRole = isIndividual && written === '' ? undefined : written;
  const grouping = groupingOf({ groupType, scope, globalRole }, (cause) =>
    fields.error(fields.placeOf(isIndividual ? 'global_role' : 'scope'), cause),
  );
  if (!isIndividual && globalRole === undefined) {
    for (const key of Object.keys(placed.role.extra).filter((each) => !INERT_KEYS.includes(each))) {
      const holders = `With no "global_role", every signed-in ${scope} has this role.`;
      fields.notice('ignored-key', fields.placeOf(key), `${quote(key)} has no effect. ${holders}`);
    }
  }
  return { ...placed, role: { ...placed.role, ...grouping } };
}

/** A blank one names no site role. Read as absent, it would give the role to all who are signed in. */
function globalRoleIn(fields: Fields, key: string, scope: string | undefined): string | undefined {
  const isNeeded = scope === 'insider' || scope === 'outsider';
  const id = isNeeded && fields.isBlank(key) ? '' : fields.text(key);
  if (isNeeded && id === '') {
    const advice = `Name a site role, or ${quote(AUTHENTICATED)} for all who are signed in.`;
    const message = `${quote(key)} is blank, so nobody has this role. ${advice}`;
    fields.notice('blank-value', fields.placeOf(key), message);
  } else if (scope === 'insider' && id === ANONYMOUS) {
    const message = `nobody has this role, since an anonymous caller is never a member. Did you mean the scope "outsider"?`;
    fields.notice('unheld-role', fields.placeOf(key), message);
  }
  return id;
}

/** Reads what the files of both kinds have in common. */
function readRoleKeys(fields: Fields, id: string, form: RoleFileForm): PlacedRole {
  const usedKeys = [...form.accessKeys, 'id', 'label', 'weight'];
  const writtenId = fields.text('id');
  if (writtenId !== undefined && writtenId !== id) {
    fields.error(fields.placeOf('id'), `the id ${quote(writtenId)} differs from the file's name.`);
  }
  const status = fields.boolean('status') ?? true;
  if (!status) {
    const message = `${fields.subject} has "status: false" and grants nothing.`;
    fields.problems.warn('role-disabled', fields.placeOf('status'), message);
  }
  const others = [...fields.entries].filter(([key]) => !usedKeys.includes(key));
  for (const [key, { place }] of others) {
    const meant =
      nearestName(key, usedKeys, key.length > 3 ? 2 : 0) ??
      Object.entries(form.otherWords).find(([, words]) => words.test(asWord(key)))?.[0];
    if (!meant || NO_SLIPS.includes(key)) continue;
    const message = `unknown key ${quote(key)}. Did you mean ${quote(meant)}?`;
    // Other keys are kept, but a slip in one of these would change who has access.
    if (form.accessKeys.includes(meant)) fields.error(place, message);
    else fields.warn('unknown-key', place, message);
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
  const [groupType, scope] = [named.text('groupType'), named.text('scope')];
  const globalRole = globalRoleIn(named, 'globalRole', scope);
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

/** Points out a role file that loads, but does not mean what it seems to. */
function noticeRoleSlips(fields: Fields, id: string, { prefix, accessKeys }: RoleFileForm): void {
  if (fields.entries.size === 0)
    fields.notice('empty-role', fields.place, 'the file is empty, so the role grants nothing.');
  const idSlip = describeIdSlip(id, fields.entries.has('id'), prefix);
  if (idSlip) fields.notice('odd-role-id', fields.place, idSlip);
  for (const [key, fallback] of Object.entries({ status: 'true', scope: 'individual' })) {
    if (!accessKeys.includes(key) || !fields.isBlank(key)) continue;
    const message = `${quote(key)} is blank, and so counts as ${quote(fallback)}.`;
    fields.notice('blank-value', fields.placeOf(key), message);
  }
  for (const [key, { place, value }] of fields.entries) {
    if (accessKeys.includes(key)) continue;
    const mayBeStatus = toPlain(value) === false && !fields.entries.has('status');
    const advice = adviseOn(key, value, accessKeys) ?? (mayBeStatus && ONLY_STATUS);
    if (advice) fields.notice('ignored-key', place, `${quote(key)} has no effect. ${advice}`);
  }
}

function describeIdSlip(id: string, isDeclared: boolean, prefix: string): string | undefined {
  if (id === ANONYMOUS || id === AUTHENTICATED) return undefined;
  const builtIn = nearestName(id, [ANONYMOUS, AUTHENTICATED], 1);
  if (builtIn && prefix === 'user.role.')
    return `this is not the built-in role ${quote(builtIn)}, whose id must match exactly.`;
  const isOdd = showInvisible(id) !== id || (!isDeclared && /[ .()]|[-_]copy\d*$/i.test(id));
  if (!isOdd) return undefined;
  return `the id is all of the file's name after "${prefix}". Rename the file if you meant another role.`;
}

function adviseOn(key: string, value: Node, accessKeys: readonly string[]): string | undefined {
  if (key === 'third_party_settings') {
    // Its keys are the names of modules, each with a map of settings.
    const isStray = (inner: string): boolean =>
      accessKeys.includes(inner) && keysOf(valueAt(value, inner)).length === 0;
    return keysOf(value).some(isStray) ? MOVE_UP : undefined;
  }
  // A label may be set at run time, to any text.
  if (key !== 'label' && /\sstatus: false\s*$/.test(textOf(value) ?? ''))
    return 'Its text ends in "status: false". To switch the role off, do not indent that line.';
  if (missingSpace(key)) return missingSpace(key).trim();
  const start = /^\w+(?=\W)/.exec(key)?.[0] ?? '';
  if (accessKeys.includes(start)) return `Put ": " after ${quote(start)}.`;
  // A module's own settings may well have a `status`.
  const isMisplaced = (inner: string): boolean =>
    accessKeys.includes(inner) && (inner !== 'status' || INERT_KEYS.includes(key));
  if (keysOf(value).some(isMisplaced)) return MOVE_UP;
  const word = asWord(key);
  if (word === 'grouptype' && !accessKeys.includes('group_type'))
    return 'This is a site role, which grants everywhere. A group role\'s file is "group.role.<id>.yml".';
  if (INHERITANCE.test(word)) return 'A role does not inherit: list each of its "permissions".';
  if (SUBTRACTION.test(word)) return 'A role only grants: leave the names out of "permissions".';
  const meant = Object.entries(OTHER_WORDS).find(([, words]) => words.test(word))?.[0];
  if (meant === 'status') return ONLY_STATUS;
  return meant && accessKeys.includes(meant) ? `Did you mean ${quote(meant)}?` : undefined;
}
