import { basename } from 'node:path';
import type { Problems } from '../policy/problems.js';
import { nearestName } from '../support/didYouMean.js';
import type { Node } from './Node.js';
import { peek, type Peeked } from './readTextFile.js';
import { hasCoordinates, holdsRules, isDrupalObject, keysOf, valueAt } from './shapes.js';

const DATA_NAME = /\.(ya?ml|json[c5]?|txt)\b|^[^.]+$/i;
const TELLING_NAME = /acc?ess|rule|permission|role/i;
const CODE_NAME =
  /\.(php|inc|module|install|[cm]?[jt]sx?|map|md|twig|html|s?css|svg|png|graphql)$/i;
const GROUP_NAME = /^group\.role\.|\.group\.permissions\.ya?ml$/i;
const ROLE_NAME = /^users?\.roles?\./i;
const GROUP_ROLE_NAME = /^groups?\.roles?\./i;
const ROLES_NAME = /(^|[._ -])(user)?roles?[._ -]/i;
const RENAMED_EXPORT = /^([^.]*user[._-])?roles?[._-][^.]+\.(ya?ml|json)/i;
const MODULE_FILE = /\.(schema|settings|info|services)\.yml$/;

const RULE_KEY = /(?<!\w)_(permissions?|custom_access|access)['"]?\s*:/;
/** For text that is not sound YAML: a coordinate, with a requirement right after it. */
const RULE_TEXT =
  /^[ \t"']{0,9}[A-Z][\w.():]{0,200}["']?:[\s{"']{1,40}(requirements["']?:[\s{"']{1,40})?_(permission|custom_access|access)\b/m;
const ROLE_KEY = /(?<!\w)(permissions|is_admin)['"]?\s*:/;
const PERMISSION_KEY = /(restrict access|permission_callbacks)['"]?\s*:/;

const FILES_AT_ONCE = 32;

const ADVICE = {
  'unread-rules':
    'This file holds rules, and none is enforced: rules are read only from "<name>.access.yml".',
  'unread-role':
    'This file looks like a role, and is not read: each role needs a file "user.role.<id>.yml".',
  'unread-permissions':
    'This file looks like permissions, and is not read: name it "<provider>.permissions.yml".',
};

const GROUP_ADVICE = ' A group role needs "group.role.<id>.yml".';

type Code = keyof typeof ADVICE;

/** Of the files that are not read because of their names, points out those that were meant to be. */
export async function noticeStrayFiles(
  files: readonly string[],
  problems: Problems,
  withGroups: boolean,
): Promise<void> {
  const suspects = files.filter((file) => mayBeConfig(basename(file), withGroups));
  for (let start = 0; start < suspects.length; start += FILES_AT_ONCE) {
    const batch = suspects.slice(start, start + FILES_AT_ONCE);
    const codes = await Promise.all(batch.map((file) => judge(file, withGroups)));
    for (const [index, code] of codes.entries()) {
      const more = withGroups && code === 'unread-role' ? GROUP_ADVICE : '';
      if (code) problems.notice(code, { file: batch[index] }, ADVICE[code] + more);
    }
  }
}

/** Whether the name alone suggests a role. */
export function isNamedLikeRole(file: string): boolean {
  return ROLES_NAME.test(basename(file));
}

function mayBeConfig(name: string, withGroups: boolean): boolean {
  if (CODE_NAME.test(name) || (!withGroups && GROUP_NAME.test(name))) return false;
  return DATA_NAME.test(name) || TELLING_NAME.test(name);
}

async function judge(file: string, withGroups: boolean): Promise<Code | undefined> {
  const name = basename(file).trim();
  if (ROLE_NAME.test(name) || (withGroups && GROUP_ROLE_NAME.test(name))) return 'unread-role';
  // A site has thousands of other files. Searching their text is cheap, and parsing it is not.
  const peeked = await peek(file, (text) => isWorthParsing(name, text));
  if (isRules(name, peeked)) return 'unread-rules';
  const { node, text } = peeked;
  if (!node) return undefined;
  if (ROLE_KEY.test(text) && isRole(name, node)) return 'unread-role';
  return isPermissions(name, node) ? 'unread-permissions' : undefined;
}

function isWorthParsing(name: string, text: string): boolean {
  if (name.endsWith('.routing.yml') && /^\s+path:/m.test(text)) return false;
  if (RULE_KEY.test(text) || PERMISSION_KEY.test(text)) return true;
  if (endsInWord(name, 'permissions') || endsInWord(name, 'access')) return true;
  return ROLE_KEY.test(text) && (ROLES_NAME.test(name) || hasPlainName(name));
}

function isRules(name: string, { text, node, failure }: Peeked): boolean {
  if (!node) return Boolean(failure) && RULE_TEXT.test(text);
  if (hasCoordinates(node) && endsInWord(name, 'access')) return true;
  return holdsRules(node) && (hasCoordinates(node) || !isDrupalObject(node));
}

function isRole(name: string, node: Node): boolean {
  const hasGrants = valueAt(node, 'permissions')?.kind === 'list';
  if (hasGrants && hasPlainName(name)) return !endsInWord(name, 'permissions');
  // Modules export objects with "role" in their names and permissions of their own.
  if (isDrupalObject(node)) return hasGrants && RENAMED_EXPORT.test(name);
  return ROLES_NAME.test(name) && !MODULE_FILE.test(name) && !valueAt(node, 'process');
}

function isPermissions(name: string, node: Node): boolean {
  if (isDrupalObject(node)) return false;
  const keys = keysOf(node);
  if (keys.includes('permission_callbacks')) return true;
  if (keys.some((key) => valueAt(valueAt(node, key), 'restrict access'))) return true;
  return endsInWord(name, 'permissions') && keys.length > 0 && !keys.includes('process');
}

/** Like `editor.yml`, and unlike the dotted names of Drupal's objects. */
function hasPlainName(name: string): boolean {
  return /^[^.]+\.(ya?ml|json)\b/i.test(name);
}

/** Whether the last word before the extensions is this one, give or take a slip. */
function endsInWord(name: string, word: string): boolean {
  const stem = name.replace(/\.(ya?ml|json|txt)\b.*$/i, '').replace(/( copy| \(?\d+\)?)+$/i, '');
  const last = stem.split(/[._ -]/).at(-1) ?? '';
  return nearestName(last, [word], word.length > 6 ? 2 : 1) !== undefined;
}
