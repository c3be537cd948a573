import { ANONYMOUS, AUTHENTICATED } from '../policy/Role.js';
import { nearestName } from '../support/didYouMean.js';
import { quote, showInvisible } from '../support/values.js';
import type { Fields } from './Fields.js';
import { keysOf } from './shapes.js';

/** What people write for a key that decides access, in lower case and without separators. */
const OTHER_WORDS = {
  permissions:
    /^(perms?|grants?|granted|allow(s|ed)?|can|rights|privileges|capabilities|scopes?|access)$/,
  is_admin: /^(is)?(admin|administrator|superuser|superadmin|root)$/,
  status: /^(is)?(enabled?|disabled?|active|inactive|blocked)$/,
};

const INHERITANCE = /^(extends?|inherits?(from)?|parents?|includes?|roles)$/;
const SUBTRACTION = /^(deny|denied|denies|revoked?|except|excludes?)$/;

/** A key in lower case and without separators. */
export const asWord = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, '');

/** Points out a role file that loads, but does not mean what it seems to. */
export function noticeRoleSlips(
  fields: Fields,
  id: string,
  { prefix, accessKeys }: { prefix: string; accessKeys: readonly string[] },
): void {
  const { subject, problems, entries } = fields;
  if (entries.size === 0) {
    problems.notice(
      'empty-role',
      fields.place,
      `${subject}: the file is empty, so the role grants nothing.`,
    );
  }
  const idSlip = describeIdSlip(id, entries.has('id'), prefix);
  if (idSlip) problems.notice('odd-role-id', fields.place, `${subject}: ${idSlip}`);
  for (const [key, { place, value }] of entries) {
    const advice = accessKeys.includes(key) ? undefined : adviseOn(key, keysOf(value), accessKeys);
    if (advice)
      problems.notice('ignored-key', place, `${subject}: ${quote(key)} has no effect. ${advice}`);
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

function adviseOn(
  key: string,
  innerKeys: readonly string[],
  accessKeys: readonly string[],
): string | undefined {
  if (key === 'third_party_settings') return undefined;
  if (innerKeys.some((inner) => inner !== 'status' && accessKeys.includes(inner))) {
    return 'Move the keys under it to the top level of the file.';
  }
  const word = asWord(key);
  if (word === 'grouptype' && !accessKeys.includes('group_type'))
    return 'This is a site role, which grants everywhere. A group role\'s file is "group.role.<id>.yml".';
  if (INHERITANCE.test(word)) return 'A role does not inherit: list each of its "permissions".';
  if (SUBTRACTION.test(word)) return 'A role only grants: leave the names out of "permissions".';
  const meant = Object.entries(OTHER_WORDS).find(([, words]) => words.test(word))?.[0];
  if (meant === 'status') return 'Only "status: false" switches a role off.';
  return meant && accessKeys.includes(meant) ? `Did you mean ${quote(meant)}?` : undefined;
}
