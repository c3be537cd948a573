import { fileURLToPath } from 'node:url';
import type { Permission, PermissionDefinitions } from '../policy/Permission.js';
import type { Place, Problems } from '../policy/problems.js';
import type { Role, RoleDefinition } from '../policy/Role.js';
import type { Rule, RuleDefinitions } from '../policy/Rule.js';
import { findConfigFiles } from './findConfigFiles.js';
import { toNode } from './Node.js';
import {
  type AlterPermissions,
  APPLICATION,
  type PermissionCallback,
  PermissionCollector,
} from './PermissionCollector.js';
import { parseYaml } from './parseYaml.js';
import { type PlacedRole, readRoleFile, readRoleOption } from './readRole.js';
import { readRules } from './readRules.js';
import { readTextFile } from './readTextFile.js';
import { RoleCollector } from './RoleCollector.js';

export interface ConfigOptions {
  /** Folders of YAML files, searched recursively. A later folder's role replaces an earlier's. */
  config?: string | URL | readonly (string | URL)[];
  permissions?: PermissionDefinitions;
  /** These replace roles of the same id from `config`. */
  roles?: readonly RoleDefinition[];
  /** Rules by schema coordinate, for schemas that cannot be annotated. */
  rules?: RuleDefinitions;
  /** The functions that `permission_callbacks` in a permissions file may name. */
  permissionCallbacks?: Record<string, PermissionCallback>;
  alterPermissions?: AlterPermissions;
}

export interface Config {
  readonly permissions: ReadonlyMap<string, Permission>;
  readonly roles: readonly Role[];
  readonly rules: readonly Rule[];
  readonly permissionPlaces: ReadonlyMap<string, Place>;
  readonly placedRoles: ReadonlyMap<string, PlacedRole>;
  readonly unregisteredCallbacks: readonly string[];
}

/** Reads all that can be read. The result is sound only if `problems` gained no error. */
export async function loadConfig(
  options: ConfigOptions,
  problems: Problems,
  /** False for a tool that lacks the application's callbacks, and so should not warn of them. */
  { canCallBack = true } = {},
): Promise<Config> {
  const permissions = new PermissionCollector(
    canCallBack ? (options.permissionCallbacks ?? {}) : undefined,
    problems,
  );
  const roles = new RoleCollector(problems);
  const rules: Rule[][] = [];

  const folders = [options.config ?? []].flat();
  for (const [source, folder] of folders.entries()) {
    const path = folder instanceof URL ? fileURLToPath(folder) : folder;
    for (const found of await findConfigFiles(path, problems)) {
      const text = await readTextFile(found.file, problems);
      const node = text === undefined ? undefined : parseYaml(text, found.file, problems);
      if (!node) continue;
      if (found.kind === 'permissions') await permissions.add(node, found.provider);
      else if (found.kind === 'role') roles.add(readRoleFile(node, found.id, problems), source);
      else if (found.kind === 'translation') roles.addTranslation(node, found.id, found.language);
      else rules.push(readRules(node, problems));
    }
  }

  await permissions.add(toNode(options.permissions, { file: 'permissions' }), APPLICATION);
  for (const [index, role] of (options.roles ?? []).entries()) {
    const placed = readRoleOption(toNode(role, { file: `roles[${index}]` }), problems);
    if (placed) roles.add(placed, folders.length);
  }
  rules.push(readRules(toNode(options.rules, { file: 'rules' }), problems));

  const defined = await permissions.finish(options.alterPermissions);
  roles.warnOfUndefinedGrants(defined);
  return {
    permissions: defined,
    roles: roles.finish(),
    rules: rules.flat(),
    permissionPlaces: permissions.places,
    placedRoles: roles.placed,
    unregisteredCallbacks: permissions.unregistered,
  };
}
