// What a caller holds, worked out row by row from the description of groups. It shares no code with the library.
import { ME, PERMISSIONS } from './policy.js';
import { DELETED, ENTITIES, hasBin } from './world.js';

const EVERYTHING = [...PERMISSIONS, 'administer permissions'].sort();

function isSameId(kind, given, id) {
  if (kind === 'integer') return /^-?\d+$/.test(given) && Number(given) === id;
  return (kind === 'uuid' ? String(given).toLowerCase() : String(given)) === id;
}

const grantsOf = (roles) => roles.flatMap((role) => (role.isAdmin ? EVERYTHING : role.permissions));

export class Evaluator {
  constructor(world, roles, user) {
    Object.assign(this, { world, user });
    this.roles = roles.filter(({ status }) => status);
    const ids = user ? ['authenticated', ...user.roles] : ['anonymous'];
    this.siteRoles = this.roles.filter(({ id, groupType }) => !groupType && ids.includes(id));
  }

  get isAdmin() {
    return !this.user?.onlyPermissions && this.siteRoles.some((role) => role.isAdmin);
  }

  #stored = (entity) => this.world.rows[entity].filter((row) => row.ownerId !== DELETED.ownerId);

  find = (entity, id) => this.#stored(entity).find((row) => row.id === id);

  #linked(entity, row, relation) {
    const { entity: other, key = 'id', foreignKey = 'id' } = ENTITIES[entity].relations[relation];
    return this.#stored(other)
      .filter((each) => each[foreignKey] === row[key])
      .map((each) => [other, each]);
  }

  /** The names that are held on a row, in order. With no row, those that are held site-wide. */
  held(entity, row) {
    const { extraPermissions = [], onlyPermissions = EVERYTHING } = this.user ?? {};
    const names = [
      ...grantsOf(this.siteRoles),
      ...extraPermissions,
      ...this.#inGroupsOf(entity, row),
    ];
    return EVERYTHING.filter((name) => names.includes(name) && onlyPermissions.includes(name));
  }

  #inGroupsOf(entity, row, seen = new Set()) {
    if (!row || seen.has(row)) return [];
    seen.add(row);
    const { group } = ENTITIES[entity];
    const above = (this.world.ways[entity] ?? [])
      .flatMap((way) => this.#linked(entity, row, way))
      .flatMap(([other, each]) => this.#inGroupsOf(other, each, seen));
    if (!group) return above;
    const memberships = (this.user?.memberships ?? []).filter(
      ({ type, id }) => type === group && isSameId(this.world.kinds[entity], id, row.id),
    );
    const roles = this.roles.filter(({ id, groupType, scope, globalRole }) => {
      if (groupType !== group) return false;
      if (scope === 'individual') return memberships.some((each) => each.roles.includes(id));
      const standing = memberships.length > 0 ? 'insider' : 'outsider';
      return scope === standing && this.siteRoles.some((site) => site.id === globalRole);
    });
    return [
      ...above,
      ...grantsOf(roles),
      ...memberships.flatMap((each) => each.extraPermissions ?? []),
    ];
  }

  passes(entity, id, { where, all = [], any }) {
    const row = this.find(entity, id);
    if (!row && hasBin(this.world, entity)) return false;
    if (where) return row !== undefined && this.#matches(entity, row, where);
    const isHeld = (name) => this.held(entity, row).includes(name);
    return all.every(isHeld) && (!any || any.some(isHeld));
  }

  #matches(entity, row, condition) {
    return Object.entries(condition).every(([key, given]) => {
      if (key === 'AND') return given.every((part) => this.#matches(entity, row, part));
      if (key === 'OR') return given.some((part) => this.#matches(entity, row, part));
      if (key === 'NOT') return !this.#matches(entity, row, given);
      if (key === 'HAS') return this.held(entity, row).includes(given);
      if (given === ME) return row[key] === this.user?.id;
      const others = this.#linked(entity, row, key);
      const fits = ([other, each]) => this.#matches(other, each, Object.values(given)[0]);
      return given.every ? others.every(fits) : others.some(fits);
    });
  }
}
