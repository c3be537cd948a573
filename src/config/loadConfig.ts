import { fileURLToPath } from 'node:url';
import { findUnknownGlobalRoles, groupTypesOfRoles } from '../policy/groupRoles.js';
import type { Permission, PermissionDefinitions } from '../policy/Permission.js';
import type { Place, Problems } from '../policy/problems.js';
import type { Role, RoleDefinition } from '../policy/Role.js';
import type { Rule, RuleDefinitions } from '../policy/Rule.js';
import { quote } from '../support/values.js';
import { Fields } from './Fields.js';
import {
  type ConfigFile,
  findConfigFiles,
  type FoundFiles,
  isRoleFile,
} from './findConfigFiles.js';
import { type GroupTypes, hasAnyType, hasType, noticePassedOver } from './GroupTypes.js';
import { type Node, toNode } from './Node.js';
import { noticeStrayFiles } from './noticeStrayFiles.js';
import { overriddenDefaults } from './overriddenDefaults.js';
import { parseYaml } from './parseYaml.js';
import {
  type AlterPermissions,
  APPLICATION,
  type PermissionCallback,
  PermissionCollector,
} from './PermissionCollector.js';
import { readBareRules } from './readBareRules.js';
import { type PlacedRole, readRoleOption } from './readRole.js';
import { readRules } from './readRules.js';
import { peek, readTextFile } from './readTextFile.js';
import { RoleCollector } from './RoleCollector.js';
import { holdsRules, isNamesake } from './shapes.js';
import { withoutStoredCopies } from './withoutStoredCopies.js';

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
  readonly files: readonly { file: string; kind: ConfigFile['kind'] | 'group role' }[];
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
  /** The `group` of each entity type that has one. A tool that cannot know them may give `all`. */
  readonly groupTypes?: GroupTypes;
}

/** Reads all that can be read. The result is sound only if `problems` gained no error. */
export async function loadConfig(
  options: ConfigOptions & { readonly roleStore?: { readonly folder?: string } },
  problems: Problems,
  { canCallBack = true, groupTypes = new Set() }: ConfigReader = {},
): Promise<Config> {
  const permissions = new PermissionCollector(
    canCallBack ? (options.permissionCallbacks ?? {}) : undefined,
    problems,
  );
  const roles = new RoleCollector(problems, groupTypes);
  const labels = new Map<string, string>();
  const withGroups = hasAnyType(groupTypes);
  const rules: Rule[][] = [];

  /** Gives false if the file is another program's or an unused group type's, or cannot be read. */
  async function read(found: ConfigFile, source: number): Promise<boolean> {
    if (found.kind === 'rules' && found.isBare) {
      const bare = await readBareRules(found.file, problems);
      if (bare) rules.push(bare);
      return bare !== undefined;
    }
    if (found.kind === 'group type' && !hasType(groupTypes, found.id)) return false;
    if (isRoleFile(found) && roles.isForPassedOver(found)) return false;
    const text = await readTextFile(found.file, problems);
    const node = text === undefined ? undefined : parseYaml(text, found.file, problems);
    if (!node || isNamesake(found, node)) return false;
    if (isRoleFile(found)) return roles.addFile(found, node, source);
    if (found.kind === 'permissions') {
      noticeMisplacedRules(node, problems);
      await permissions.add(node, found.provider, found.isGroup);
    } else if (found.kind === 'group type') {
      const label = new Fields(node, `Group type ${quote(found.id)}`, problems).text('label');
      labels.set(found.id, label || found.id);
    } else {
      // A failed export leaves such a file, and so opens every field that it guarded.
      if (text?.trim() === '')
        problems.notice(
          'unread-rules',
          { file: found.file },
          'This file is empty, so it guards nothing.',
        );
      rules.push(readRules(node, problems));
    }
    return true;
  }

  const listings: FoundFiles[] = [];
  for (const given of [options.config ?? []].flat()) {
    const folder = given instanceof URL ? fileURLToPath(given) : given;
    const listing = await findConfigFiles(folder, problems, withGroups);
    listings.push(withoutStoredCopies(listing, options.roleStore?.folder));
  }
  const overridden = overriddenDefaults(listings);
  const used = new Set<ConfigFile>();
  // Whether these count depends on the type of a role, which any folder may define.
  const groupTranslations: ConfigFile[] = [];
  for (const [source, { files, others }] of listings.entries()) {
    for (const found of files) {
      if (overridden.has(found)) {
        if (found.kind !== 'role') continue;
        roles.addOverridden(found, (await peek(found.file)).node, source);
      } else if (found.kind === 'translation' && found.isGroup) groupTranslations.push(found);
      else if (await read(found, source)) used.add(found);
    }
    await noticeStrayFiles(others, problems, withGroups);
  }
  for (const found of groupTranslations) if (await read(found, listings.length)) used.add(found);

  await permissions.add(toNode(options.permissions, { file: 'permissions' }), APPLICATION);
  for (const [index, role] of (options.roles ?? []).entries()) {
    const placed = readRoleOption(toNode(role, { file: `roles[${index}]` }), problems);
    if (placed) roles.add(placed, listings.length);
  }
  rules.push(readRules(toNode(options.rules, { file: 'rules' }), problems));

  const defined = await permissions.finish(options.alterPermissions);
  roles.warnOfUndefinedGrants(defined);
  roles.noticeOutranked();
  noticePassedOver(roles.passedOver, groupTypes, problems);
  const allRoles = roles.finish();
  for (const [id, message] of findUnknownGlobalRoles(allRoles)) {
    problems.warn('unknown-global-role', roles.placed.get(id)?.place ?? {}, message);
  }
  const types =
    groupTypes === 'all' ? [...labels.keys(), ...groupTypesOfRoles(allRoles)] : groupTypes;
  return {
    folders: listings.map(({ folder, files }) => ({
      folder,
      files: files.filter((found) => used.has(found)).map(describeFile),
    })),
    overriddenGrants: roles.overriddenGrants,
    permissions: defined,
    roles: allRoles,
    rules: rules.flat(),
    permissionPlaces: permissions.places,
    placedRoles: roles.placed,
    unregisteredCallbacks: permissions.unregistered,
    groupTypes: new Map([...types].map((type) => [type, labels.get(type) ?? type])),
  };
}

function describeFile(found: ConfigFile): FolderRead['files'][number] {
  const kind = found.kind === 'role' && found.isGroup ? 'group role' : found.kind;
  return { file: found.file, kind };
}

/** Points out rules in a permissions file, where each only defines a permission of that name. */
function noticeMisplacedRules(node: Node, problems: Problems): void {
  if (node.kind !== 'map') return;
  for (const [name, { place, value }] of node.entries) {
    if (!holdsRules(value)) continue;
    const message = `${quote(name)} is written as a rule, and is not enforced: this file defines permissions.`;
    problems.notice('unread-rules', place, `${message} Move it to "<name>.access.yml".`);
  }
}
