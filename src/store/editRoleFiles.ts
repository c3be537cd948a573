import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { roleFileKey } from '../config/findConfigFiles.js';
import { parseYaml } from '../config/parseYaml.js';
import { readRoleFile } from '../config/readRole.js';
import { diffRoles } from '../policy/diffRoles.js';
import { formatPlace, Problems } from '../policy/problems.js';
import { isGroupRole, type Role } from '../policy/Role.js';
import { own, quote } from '../support/values.js';
import { editYaml } from './editYaml.js';
import type { RoleFolder } from './readRoleFolder.js';

/** A path in the folder, and its new text or null to delete it. */
type FileEdit = [path: string, text: string | null];

/** What must be written to turn one role into the other. Either may be absent. */
export function editRoleFiles(
  folder: RoleFolder,
  before: Role | undefined,
  after: Role | undefined,
): FileEdit[] {
  const role = after ?? before;
  if (!role) return [];
  if (before && after && isGroupRole(before) !== isGroupRole(after)) {
    return [
      ...editRoleFiles(folder, before, undefined),
      ...editRoleFiles(folder, undefined, after),
    ];
  }
  const named = { id: role.id, isGroup: isGroupRole(role) };
  const name = `${named.isGroup ? 'group' : 'user'}.role.${asFileName(role.id)}.yml`;
  const fallback = folder.defaults.get(roleFileKey(named));
  if (!after && fallback) {
    throw new Error(
      `Deleting the role ${quote(role.id)} would bring back its default, ${quote(fallback)}. Move that file out of the store's folder.`,
    );
  }
  const unread = named.isGroup && folder.passedOver.find(({ id }) => id === role.id);
  if (unread) {
    throw new Error(
      `The id ${quote(role.id)} is taken by a role of the group type ${quote(unread.groupType)}, at ${formatPlace(unread.place)}.`,
    );
  }
  const edits: FileEdit[] = [];
  const file = folder.files.get(roleFileKey(named));
  const text = after && printRole(after, file && before && { text: file.text, role: before });
  if (text && after) assertReadsBack(text, after, name);
  if (text !== file?.text) edits.push([file?.path ?? name, text ?? null]);

  for (const language of Object.keys({ ...before?.translations, ...after?.translations })) {
    const label = own(after?.translations ?? {}, language);
    if (label === own(before?.translations ?? {}, language)) continue;
    const old = folder.files.get(roleFileKey({ ...named, language }));
    const path = old?.path ?? join('language', asFileName(language), name);
    if (label !== undefined)
      edits.push([path, editYaml(old?.text ?? '', new Map([['label', label]]))]);
    else if (!old || old.path !== undefined) edits.push([path, null]);
    // The default stays, so only a file with no label can take its label away.
    else if (after) edits.push([path, '{}\n']);
  }
  return edits;
}

/** A role's file. Given the text it had, only what differs is changed. */
function printRole(role: Role, old?: { text: string; role: Role }): string {
  const [was, is] = [old ? keysOf(old.role) : new Map<string, unknown>(), keysOf(role)];
  const changed = [...new Set([...is.keys(), ...was.keys()])].filter(
    (key) => !isDeepStrictEqual(was.get(key), is.get(key)),
  );
  return editYaml(old?.text ?? '', new Map(changed.map((key) => [key, is.get(key)])));
}

/** In the order in which Drupal exports them. */
function keysOf(role: Role): Map<string, unknown> {
  const { id, label, weight, isAdmin, status, groupType, scope, globalRole } = role;
  const { uuid, langcode, dependencies, ...others } = role.extra;
  const first = { uuid, langcode, status, dependencies, ...others };
  const ofKind = isGroupRole(role)
    ? { admin: isAdmin, scope, global_role: globalRole ?? null, group_type: groupType }
    : { is_admin: isAdmin };
  const permissions = role.permissions.toSorted();
  return new Map(Object.entries({ ...first, id, label, weight, ...ofKind, permissions }));
}

function asFileName(name: string): string {
  if (!/[./\\\p{Cc}]/u.test(name)) return name;
  throw new Error(`${quote(name)} cannot be part of the name of a role's file.`);
}

/** No change may stop the next start-up, or mean something else once it is read. */
function assertReadsBack(text: string, role: Role, name: string): void {
  const problems = new Problems();
  const node = parseYaml(text, name, problems);
  const named = { id: role.id, isGroup: isGroupRole(role) };
  const read = node && readRoleFile(named, node, problems)?.role;
  problems.assertNoErrors();
  if (read && diffRoles([role], [{ ...read, translations: role.translations }]).length === 0)
    return;
  throw new Error(`The role ${quote(role.id)} cannot be written as YAML without changing it.`);
}
