import { describeKind, isSameKind } from '../policy/groupRoles.js';
import type { Permission } from '../policy/Permission.js';
import { formatPlace, Problems } from '../policy/problems.js';
import { BUILT_IN_ROLES, isGroupRole, type Role } from '../policy/Role.js';
import { NearNames } from '../support/didYouMean.js';
import { getOrCreate, quote } from '../support/values.js';
import { Fields } from './Fields.js';
import { type RoleFile, roleFileKey } from './findConfigFiles.js';
import { type GroupTypes, hasType, type PassedOver } from './GroupTypes.js';
import type { Node } from './Node.js';
import { groupTypeIn, type PlacedRole, readRoleFile } from './readRole.js';

interface OverriddenDefault {
  readonly file: string;
  readonly source: number;
  /** Absent if the file would give no role. */
  readonly role: Role | undefined;
}

/** Gathers roles and their translated labels, one source (a folder, or code) after another. */
export class RoleCollector {
  readonly placed = new Map<string, PlacedRole & { source: number }>();
  readonly passedOver: PassedOver[] = [];
  readonly #labels = new Map<string, Map<string, string>>();
  /** Names that overridden defaults grant. Nobody holds them by that, but rules may use them. */
  readonly overriddenGrants = new Set<string>();
  /** For each role, the overridden defaults of the last source that has any. */
  readonly #lastDefaults = new Map<string, OverriddenDefault[]>();

  constructor(
    private readonly problems: Problems,
    private readonly groupTypes: GroupTypes,
  ) {}

  /** A role replaces one of its kind from an earlier source. */
  add(placed: PlacedRole, source: number): void {
    const { role, place } = placed;
    const { id, groupType } = role;
    if (groupType !== undefined && !hasType(this.groupTypes, groupType))
      return this.#passOver({ id, groupType, place }, source);
    if (isGroupRole(role) && BUILT_IN_ROLES.some((each) => each.id === id)) {
      const advice = 'Give it another id, and name that role as its global role.';
      const message = `A group role cannot have the id of the built-in role ${quote(id)}.`;
      return this.problems.error(place, `${message} ${advice}`);
    }
    const earlier = this.placed.get(id);
    const isOtherKind = earlier && isGroupRole(earlier.role) !== isGroupRole(role);
    if (earlier && (isOtherKind || earlier.source === source)) {
      const message = `Role ${quote(id)} is already defined at ${formatPlace(earlier.place)}.`;
      const advice = isOtherKind ? ' A site role and a group role cannot share an id.' : '';
      this.problems.error(place, message + advice);
    }
    this.placed.set(id, { ...placed, source });
  }

  /** Gives false if the file gave nothing. */
  addFile(found: RoleFile, node: Node, source: number): boolean {
    if (found.kind === 'translation') {
      this.#addTranslation(found, node);
      return true;
    }
    const groupType = this.#unusedTypeOf(found, node);
    if (groupType) this.#passOver({ id: found.id, groupType, place: node.place }, source);
    const placed = groupType ? undefined : readRoleFile(found, node, this.problems);
    if (!placed) return false;
    this.#noticeGain(placed, source);
    this.add(placed, source);
    return true;
  }

  addOverridden(found: RoleFile, node: Node | undefined, source: number): void {
    const isUsed = node && !this.#unusedTypeOf(found, node);
    const role = isUsed ? readRoleFile(found, node, new Problems())?.role : undefined;
    const key = roleFileKey(found);
    const alongside = this.#lastDefaults.get(key)?.filter((each) => each.source === source) ?? [];
    this.#lastDefaults.set(key, [...alongside, { file: found.file, role, source }]);
    for (const name of role?.permissions ?? []) this.overriddenGrants.add(name);
  }

  /** Whoever put a folder last may have meant its role to take grants away. Ask once all roles are added. */
  noticeOutranked(): void {
    for (const { role, place, source } of this.placed.values()) {
      const gainOver = (later: OverriddenDefault): string | undefined =>
        describeGain(later.role ?? { ...role, status: false }, role);
      const later = this.#defaultsAfter(role, source).find(gainOver);
      if (!later) continue;
      const message = `Role ${quote(role.id)} outranks the later one at ${later.file}, and ${gainOver(later)}.`;
      const advice = `That file's path makes it a module's default. If it should hold, move it to an ordinary folder.`;
      this.problems.notice('outranked-role', place, `${message} ${advice}`);
    }
  }

  /** Whether it translates a role that was passed over. Ask once all roles are added. */
  isForPassedOver({ kind, isGroup, id }: RoleFile): boolean {
    if (kind !== 'translation' || !isGroup || this.placed.has(id)) return false;
    return this.passedOver.some((each) => each.id === id);
  }

  warnOfUndefinedGrants(defined: ReadonlyMap<string, Permission>): void {
    const near = new NearNames(defined.keys());
    for (const { role, grants, source } of this.placed.values()) {
      // A set-up that passes `strict` on a later default must not fail on the export that beats it.
      const report = this.#defaultsAfter(role, source).length > 0 ? 'notice' : 'warn';
      const undefinedGrants = grants.filter(({ name }) => !defined.has(name));
      for (const { name, place } of new Map(undefinedGrants.map((g) => [g.name, g])).values()) {
        const message = `Role ${quote(role.id)} grants ${quote(name)}, which nothing defines.`;
        this.problems[report]('undefined-grant', place, message + near.hint(name));
      }
    }
  }

  finish(): Role[] {
    const builtIn = BUILT_IN_ROLES.filter(({ id }) => !this.placed.has(id));
    return [...builtIn, ...[...this.placed.values()].map(({ role }) => role)].map((role) => ({
      ...role,
      translations: Object.fromEntries(
        this.#labels.get(roleFileKey({ id: role.id, isGroup: isGroupRole(role) })) ?? [],
      ),
    }));
  }

  #defaultsAfter(role: Role, source: number): OverriddenDefault[] {
    const key = roleFileKey({ id: role.id, isGroup: isGroupRole(role) });
    return this.#lastDefaults.get(key)?.filter((each) => each.source > source) ?? [];
  }

  #unusedTypeOf({ isGroup }: RoleFile, node: Node): string | undefined {
    const type = isGroup ? groupTypeIn(node) : undefined;
    return type === undefined || hasType(this.groupTypes, type) ? undefined : type;
  }

  /** It still replaces an earlier source's group role, whose grants it may have been meant to end. */
  #passOver(role: PassedOver, source: number): void {
    const earlier = this.placed.get(role.id);
    if (earlier && earlier.source < source && isGroupRole(earlier.role))
      this.placed.delete(role.id);
    this.passedOver.push(role);
  }

  /** A file that a module ships may have come after the site's own by accident. */
  #noticeGain({ role, place }: PlacedRole, source: number): void {
    const earlier = this.placed.get(role.id);
    if (!earlier || earlier.source === source) return;
    const gain =
      isGroupRole(earlier.role) === isGroupRole(role) && describeGain(earlier.role, role);
    if (!gain) return;
    const message = `Role ${quote(role.id)} replaces the one at ${formatPlace(earlier.place)}, and ${gain}.`;
    const advice = 'If that one should hold, put its folder later in "config".';
    this.problems.notice('replaced-role', place, `${message} ${advice}`);
  }

  #addTranslation({ id, isGroup, language }: RoleFile & { language: string }, node: Node): void {
    const fields = new Fields(node, `Role ${quote(id)} in ${quote(language)}`, this.problems);
    const label = fields.text('label');
    if (label === undefined) return;
    getOrCreate(this.#labels, roleFileKey({ id, isGroup }), () => new Map()).set(language, label);
  }
}

function describeGain(before: Role, after: Role): string | undefined {
  if (!after.status) return undefined;
  if (!isSameKind(before, after)) return `makes it ${describeKind(after)}`;
  if (before.status && before.isAdmin) return undefined;
  if (after.isAdmin)
    return `adds every permission, by "${isGroupRole(after) ? 'admin' : 'is_admin'}"`;
  const held = new Set(before.status ? before.permissions : []);
  const [first, ...more] = after.permissions.filter((name) => !held.has(name));
  if (first === undefined) return undefined;
  return `adds ${quote(first)}${more.length > 0 ? ` and ${more.length} more` : ''}`;
}
