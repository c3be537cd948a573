import type { Permission } from '../policy/Permission.js';
import { formatPlace, type Problems } from '../policy/problems.js';
import { BUILT_IN_ROLES, type Role } from '../policy/Role.js';
import { NearNames } from '../support/didYouMean.js';
import { getOrCreate, quote } from '../support/values.js';
import { Fields } from './Fields.js';
import type { Node } from './Node.js';
import type { PlacedRole } from './readRole.js';

/** Gathers roles and their translated labels, one source (a folder, or code) after another. */
export class RoleCollector {
  readonly placed = new Map<string, PlacedRole & { source: number }>();
  readonly #labels = new Map<string, Map<string, string>>();
  /** Names that overridden defaults grant. Nobody holds them by that, but rules may use them. */
  readonly overriddenGrants = new Set<string>();
  readonly #lastDefaults = new Map<string, number>();

  constructor(private readonly problems: Problems) {}

  /** A role replaces one from an earlier source. */
  add(placed: PlacedRole, source: number): void {
    const { id } = placed.role;
    const earlier = this.placed.get(id);
    if (earlier?.source === source) {
      const message = `Role ${quote(id)} is already defined at ${formatPlace(earlier.place)}.`;
      this.problems.error(placed.place, message);
    }
    this.placed.set(id, { ...placed, source });
  }

  /** A file that a module ships may have come after the site's own by accident. */
  addFile(placed: PlacedRole, source: number): void {
    const earlier = this.placed.get(placed.role.id);
    const gain = earlier && earlier.source !== source && describeGain(earlier.role, placed.role);
    if (gain) {
      const message = `Role ${quote(placed.role.id)} replaces the one at ${formatPlace(earlier.place)}, and adds ${gain}.`;
      const advice = 'If that one should hold, put its folder later in "config".';
      this.problems.notice('replaced-role', placed.place, `${message} ${advice}`);
    }
    this.add(placed, source);
  }

  addOverridden({ role }: PlacedRole, source: number): void {
    this.#lastDefaults.set(role.id, source);
    for (const name of role.permissions) this.overriddenGrants.add(name);
  }

  addTranslation(node: Node, id: string, language: string): void {
    const fields = new Fields(node, `Role ${quote(id)} in ${quote(language)}`, this.problems);
    const label = fields.text('label');
    if (label !== undefined) getOrCreate(this.#labels, id, () => new Map()).set(language, label);
  }

  warnOfUndefinedGrants(defined: ReadonlyMap<string, Permission>): void {
    const near = new NearNames(defined.keys());
    for (const { role, grants, source } of this.placed.values()) {
      // A set-up that passes `strict` on a later default must not fail on the export that beats it.
      const report = source < (this.#lastDefaults.get(role.id) ?? 0) ? 'notice' : 'warn';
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
      translations: Object.fromEntries(this.#labels.get(role.id) ?? []),
    }));
  }
}

function describeGain(before: Role, after: Role): string | undefined {
  if (!after.status || (before.status && before.isAdmin)) return undefined;
  if (after.isAdmin) return 'every permission, by "is_admin"';
  const held = new Set(before.status ? before.permissions : []);
  const [first, ...more] = after.permissions.filter((name) => !held.has(name));
  if (first === undefined) return undefined;
  return more.length > 0 ? `${quote(first)} and ${more.length} more` : quote(first);
}
