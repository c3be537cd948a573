import { basename, dirname, relative } from 'node:path';
import { findConfigFiles, isRoleFile, roleFileKey } from '../config/findConfigFiles.js';
import { type GroupTypes, hasAnyType, type PassedOver } from '../config/GroupTypes.js';
import { isNamedLikeRole, noticeStrayFiles } from '../config/noticeStrayFiles.js';
import { isDefault, overriddenDefaults } from '../config/overriddenDefaults.js';
import { parseYaml } from '../config/parseYaml.js';
import { readTextFile } from '../config/readTextFile.js';
import { RoleCollector } from '../config/RoleCollector.js';
import { type Notice, Problems } from '../policy/problems.js';
import type { Role } from '../policy/Role.js';

/** A folder's role files at one moment. The keys of the maps are from `roleFileKey`. */
export interface RoleFolder {
  /** With the built-in roles, even if they have no file. */
  readonly roles: readonly Role[];
  readonly hasRoles: boolean;
  /** A default has no path to write to. */
  readonly files: ReadonlyMap<string, { path: string | undefined; text: string }>;
  /** The paths of modules' defaults. */
  readonly defaults: ReadonlyMap<string, string>;
  readonly passedOver: readonly PassedOver[];
  readonly unreadGroupFiles: readonly string[];
  readonly notices: readonly Notice[];
}

const isGroupRoleFile = (file: string): boolean =>
  /^group\.role\..+\.ya?ml$/.test(basename(file)) &&
  basename(dirname(dirname(file))) !== 'language';

/** Throws if a file that counts has an error. */
export async function readRoleFolder(folder: string, groupTypes: GroupTypes): Promise<RoleFolder> {
  const problems = new Problems();
  const roles = new RoleCollector(problems, groupTypes);
  const texts = new Map<string, { path: string | undefined; text: string }>();
  const defaults = new Map<string, string>();
  const withGroups = hasAnyType(groupTypes);
  const listing = await findConfigFiles(folder, problems, withGroups);
  const { files, others } = listing;
  const overridden = overriddenDefaults([listing]);
  const roleFiles = files.filter(isRoleFile);
  const inOrder = ['role', 'translation'].flatMap((kind) =>
    roleFiles.filter((found) => found.kind === kind),
  );
  for (const found of inOrder) {
    const path = relative(folder, found.file);
    const isOwn = !overridden.has(found) && !isDefault(found, folder);
    if (!isOwn && found.kind === 'role') defaults.set(roleFileKey(found), path);
    if (overridden.has(found) || roles.isForPassedOver(found)) continue;
    const text = await readTextFile(found.file, problems);
    const node = text === undefined ? undefined : parseYaml(text, found.file, problems);
    if (text === undefined || !node) continue;
    if (roles.addFile(found, node, 0))
      texts.set(roleFileKey(found), { path: isOwn ? path : undefined, text });
  }
  problems.assertNoErrors();
  await noticeStrayFiles(others.filter(isNamedLikeRole), problems, withGroups);
  return {
    roles: roles.finish(),
    hasRoles: roles.placed.size > 0,
    files: texts,
    defaults,
    passedOver: roles.passedOver,
    unreadGroupFiles: withGroups
      ? roles.passedOver.flatMap(({ place }) => place.file ?? [])
      : others.filter(isGroupRoleFile),
    notices: problems.notices,
  };
}
