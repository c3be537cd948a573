import { fileURLToPath } from 'node:url';
import type { Permission, PermissionDefinitions } from '../policy/Permission.js';
import { type Place, Problems } from '../policy/problems.js';
import type { Role, RoleDefinition } from '../policy/Role.js';
import type { Rule, RuleDefinitions } from '../policy/Rule.js';
import { type ConfigFile, findConfigFiles, type FoundFiles } from './findConfigFiles.js';
import { isNamesake } from './isNamesake.js';
import { toNode } from './Node.js';
import { noticeMisplacedRules } from './noticeMisplacedRules.js';
import { noticeStrayFiles } from './noticeStrayFiles.js';
import { overriddenDefaults } from './overriddenDefaults.js';
import {
  type AlterPermissions,
  APPLICATION,
  type PermissionCallback,
  PermissionCollector,
} from './PermissionCollector.js';
import { parseYaml } from './parseYaml.js';
import { peek } from './peek.js';
import { readBareRules } from './readBareRules.js';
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

export interface FolderRead {
  readonly folder: string;
  readonly files: readonly Pick<ConfigFile, 'file' | 'kind'>[];
}

export interface Config {
  readonly folders: readonly FolderRead[];
  /** Names that rules may use because a module's overridden default role grants them. */
  readonly overriddenGrants: ReadonlySet<string>;
  readonly permissions: ReadonlyMap<string, Permission>;
  readonly roles: readonly Role[];
  readonly rules: readonly Rule[];
  readonly permissionPlaces: ReadonlyMap<string, Place>;
  readonly placedRoles: ReadonlyMap<string, PlacedRole>;
  readonly unregisteredCallbacks: readonly string[];
  /** The label of each group type. */
  readonly groupTypes: ReadonlyMap<string, string>;
}

export interface ConfigReader {
  /** False for a tool that lacks the application's callbacks, and so should not warn of them. */
  readonly canCallBack?: boolean;
  /** The `group` of each entity type that has one. */
  readonly groupTypes?: ReadonlySet<string>;
}

/** Reads all that can be read. The result is sound only if `problems` gained no error. */
export async function loadConfig(
  options: ConfigOptions,
  problems: Problems,
  { canCallBack = true, groupTypes = new Set() }: ConfigReader = {},
): Promise<Config> {
  const permissions = new PermissionCollector(
    canCallBack ? (options.permissionCallbacks ?? {}) : undefined,
    problems,
  );
  const roles = new RoleCollector(problems);
  const rules: Rule[][] = [];

  /** Gives false if the file turns out to be another program's, or cannot be read. */
  async function read(found: ConfigFile, source: number): Promise<boolean> {
    if (found.kind === 'rules' && found.isBare) {
      const bare = await readBareRules(found.file, problems);
      if (bare) rules.push(bare);
      return bare !== undefined;
    }
    const text = await readTextFile(found.file, problems);
    const node = text === undefined ? undefined : parseYaml(text, found.file, problems);
    if (!node || isNamesake(found, node)) return false;
    if (found.kind === 'permissions') noticeMisplacedRules(node, problems);
    if (found.kind === 'permissions') await permissions.add(node, found.provider);
    else if (found.kind === 'role') roles.addFile(readRoleFile(node, found.id, problems), source);
    else if (found.kind === 'translation') roles.addTranslation(node, found.id, found.language);
    else rules.push(readRules(node, problems));
    return true;
  }

  const listings: (FoundFiles & { folder: string })[] = [];
  for (const given of [options.config ?? []].flat()) {
    const folder = given instanceof URL ? fileURLToPath(given) : given;
    listings.push({ folder, ...(await findConfigFiles(folder, problems)) });
  }
  const overridden = overriddenDefaults(listings);
  const folders: FolderRead[] = [];
  for (const [source, { folder, files, others }] of listings.entries()) {
    const used: FolderRead['files'][number][] = [];
    for (const found of files) {
      if (!overridden.has(found)) {
        if (await read(found, source)) used.push({ file: found.file, kind: found.kind });
      } else if (found.kind === 'role') {
        const { node } = await peek(found.file);
        if (node) roles.addOverridden(readRoleFile(node, found.id, new Problems()), source);
      }
    }
    folders.push({ folder, files: used });
    await noticeStrayFiles(others, problems);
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
    folders,
    overriddenGrants: roles.overriddenGrants,
    permissions: defined,
    roles: roles.finish(),
    rules: rules.flat(),
    permissionPlaces: permissions.places,
    placedRoles: roles.placed,
    unregisteredCallbacks: permissions.unregistered,
    groupTypes: new Map([...groupTypes].map((type) => [type, type])),
  };
}
