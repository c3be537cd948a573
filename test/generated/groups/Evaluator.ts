// What a caller holds, worked out row by row from the description of groups. It shares no code with the library.
import { ME, PERMISSIONS } from './policy.js';
import { ENTITIES } from './world.js';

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

  find = (entity, id) => this.world.rows[entity].find((row) => row.id === id);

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

  #inGroupsOf(entity, row) {
    if (!row) return [];
    const { group, in: ways, relations } = ENTITIES[entity];
    const above = ways
      .map((way) => relations[way])
      .flatMap((link) => this.#inGroupsOf(link.entity, this.find(link.entity, row[link.key])));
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
      const {
        entity: other,
        key: from = 'id',
        foreignKey: to = 'id',
      } = ENTITIES[entity].relations[key];
      return this.world.rows[other].some(
        (each) => each[to] === row[from] && this.#matches(other, each, given.is ?? given.some),
      );
    });
  }
}
