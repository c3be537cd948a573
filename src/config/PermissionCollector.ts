import {
  ADMINISTER_PERMISSIONS,
  type Dependencies,
  DEPENDENCY_KINDS,
  type Permission,
  type PermissionDefinition,
  type PermissionDefinitions,
} from '../policy/Permission.js';
import { formatPlace, type Place, type Problems } from '../policy/problems.js';
import { didYouMean, nearestName } from '../support/didYouMean.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { own, quote, toError } from '../support/values.js';
import { Fields, type PlacedName, textOf } from './Fields.js';
import { missingSpace } from './missingSpace.js';
import { type Node, toNode } from './Node.js';
import { valueAt } from './shapes.js';

export type PermissionCallback = () => MaybePromise<PermissionDefinitions>;

/** Changes the definitions in place, or returns others. */
export type AlterPermissions = (
  definitions: Record<string, PermissionDefinition>,
) => MaybePromise<PermissionDefinitions | void>;

/** The provider of what is defined in code. */
export const APPLICATION = 'application';

const BUILT_IN: Permission = {
  name: ADMINISTER_PERMISSIONS,
  title: 'Administer roles and permissions',
  description: undefined,
  restricted: true,
  warning: undefined,
  provider: 'fieldgate',
  dependencies: {},
};

/** Gathers definitions from files, code and callbacks. The first of a name wins. */
export class PermissionCollector {
  readonly #permissions = new Map<string, Permission>();
  readonly places = new Map<string, Place>();
  readonly unregistered: string[] = [];
  readonly #called = new Set<string>();

  constructor(
    private readonly callbacks: Readonly<Record<string, PermissionCallback>> | undefined,
    private readonly problems: Problems,
  ) {}

  async add(node: Node, provider: string, isGroup = false): Promise<void> {
    const fields = new Fields(node, 'Permissions', this.problems);
    for (const [name, { place, value }] of fields.entries) {
      if (name === 'permission_callbacks') continue;
      const permission = readPermission(name, value, provider, this.problems, isGroup);
      const earlier = this.places.get(name);
      if (earlier) {
        const message = `Permission ${quote(name)} is already defined at ${formatPlace(earlier)}`;
        this.problems.warn('duplicate-permission', place, `${message}, and that definition holds.`);
      } else {
        this.#permissions.set(name, permission);
        this.places.set(name, place);
      }
    }
    for (const callback of fields.names('permission_callbacks') ?? []) {
      await this.#call(callback, provider, isGroup);
    }
  }

  async finish(alter: AlterPermissions | undefined): Promise<Map<string, Permission>> {
    const permissions = withBuiltIn(this.#permissions);
    return alter ? withBuiltIn(await this.#alter(permissions, alter)) : permissions;
  }

  async #call({ name, place }: PlacedName, provider: string, isGroup: boolean): Promise<void> {
    if (this.#called.has(name)) return;
    this.#called.add(name);
    const subject = `The permission callback ${quote(name)}`;
    const callback = own(this.callbacks ?? {}, name);
    if (!callback) {
      this.unregistered.push(name);
      if (!this.callbacks) return;
      const hint = didYouMean(name, Object.keys(this.callbacks));
      return this.problems.warn(
        'unregistered-callback',
        place,
        `${subject} is not in "permissionCallbacks".${hint}`,
      );
    }
    let definitions: Node;
    try {
      definitions = toNode(await callback(), place);
    } catch (error) {
      return this.problems.error(place, `${subject} threw: ${toError(error).message}`);
    }
    if (definitions.kind === 'map') return this.add(definitions, provider, isGroup);
    this.problems.error(place, `${subject} must return an object of definitions by name.`);
  }

  async #alter(
    permissions: Map<string, Permission>,
    alter: AlterPermissions,
  ): Promise<Map<string, Permission>> {
    const place = { file: 'alterPermissions' };
    const definitions: Record<string, PermissionDefinition> = Object.create(null);
    for (const { name, restricted, ...rest } of permissions.values()) {
      definitions[name] = structuredClone({ ...rest, 'restrict access': restricted });
    }
    let altered: Node;
    try {
      altered = toNode((await alter(definitions)) ?? definitions, place);
    } catch (error) {
      this.problems.error(place, `It threw: ${toError(error).message}`);
      return permissions;
    }
    const result = new Map<string, Permission>();
    for (const [name, { value }] of new Fields(altered, 'Permissions', this.problems).entries) {
      const provider = permissions.get(name)?.provider ?? APPLICATION;
      result.set(name, readPermission(name, value, provider, this.problems));
    }
    return result;
  }
}

function withBuiltIn(permissions: Map<string, Permission>): Map<string, Permission> {
  return permissions.has(BUILT_IN.name) ? permissions : permissions.set(BUILT_IN.name, BUILT_IN);
}

const KEYS = [
  'title',
  'titleArgs',
  'description',
  'restrict access',
  'warning',
  'dependencies',
  'provider',
];

/** What Drupal's Group module adds, in `*.group.permissions.yml`. */
const GROUP_KEYS = [
  'title_args',
  'description_args',
  'warning_args',
  'section',
  'section_args',
  'section_id',
  'allowed for',
];

function readPermission(
  name: string,
  node: Node,
  provider: string,
  problems: Problems,
  isGroup = false,
): Permission {
  const title = textOf(node);
  const definition = title === undefined ? node : toNode({ title }, node.place);
  const fields = new Fields(definition, `Permission ${quote(name)}`, problems);
  if (name === '') fields.error(node.place, 'a permission needs a name.');
  if (title && KEYS.some((key) => title.startsWith(`${key}:`)) && missingSpace(title))
    fields.notice('ignored-key', node.place, `all of it is read as a title.${missingSpace(title)}`);
  // Modules add keys of their own, so only one that looks like a slip is reported.
  for (const [key, { place }] of fields.entries) {
    if (KEYS.includes(key) || (isGroup && GROUP_KEYS.includes(key))) continue;
    const meant = nearestName(key, KEYS);
    const advice = adviseOn(key, fields);
    if (meant) {
      fields.warn('unknown-key', place, `unknown key ${quote(key)}. Did you mean ${quote(meant)}?`);
    } else if (advice) {
      fields.notice('ignored-key', place, `${quote(key)} has no effect. ${advice}`);
    }
  }
  const filled = (key: string): string | undefined => {
    const text = fields.text(key);
    return text && isGroup ? fillPlaceholders(text, fields.fields(`${key}_args`)) : text;
  };
  return {
    name,
    title: fillPlaceholders(filled('title') ?? name, fields.fields('titleArgs')),
    description: filled('description'),
    restricted: fields.boolean('restrict access') ?? false,
    warning: filled('warning'),
    provider: fields.text('provider') ?? provider,
    dependencies: readDependencies(fields.fields('dependencies')),
  };
}

function adviseOn(key: string, fields: Fields): string | undefined {
  if (missingSpace(key)) return missingSpace(key).trim();
  if (/^(is[ _-]?)?(restrict(ed)?|sensitive|dangerous)$/i.test(key))
    return 'Did you mean "restrict access"?';
  if (fields.entries.has('title')) return undefined;
  if (/^(label|name)$/i.test(key)) return 'Did you mean "title"?';
  return valueAt(fields.node(key), 'title') && 'If it is a permission, move it to the top level.';
}

/** In one pass, so that a value which looks like a placeholder stays as it is. */
function fillPlaceholders(title: string, args: Fields | undefined): string {
  if (!args) return title;
  return title.replace(
    /[%@:](\w+)/g,
    (placeholder, bare: string) => args.text(placeholder) ?? args.text(bare) ?? placeholder,
  );
}

function readDependencies(fields: Fields | undefined): Dependencies {
  const dependencies: Dependencies = {};
  fields?.refuseOtherKeys([...DEPENDENCY_KINDS, 'theme', 'enforced']);
  for (const kind of DEPENDENCY_KINDS) {
    const names = [fields, fields?.fields('enforced')].flatMap((each) => each?.names(kind) ?? []);
    if (names.length > 0) dependencies[kind] = names.map(({ name }) => name);
  }
  return dependencies;
}
