// Judges rows that a database has stored. It shares no code with Fieldgate.
import { ENTITIES, GROUP_ROLES } from './world.js';

const not = (truth) => (truth === undefined ? undefined : !truth);
const some = (truths) => truths.includes(true) || (truths.includes(undefined) ? undefined : false);
const every = (truths) => not(some(truths.map(not)));

/** The tables at one moment. A truth is undefined if it rests on something that is doubted. */
class Tables {
  /** `written` has, for each row of the write, whether it is new and which of its columns are in doubt. */
  constructor(tables, user, hasBin, written = new Map()) {
    Object.assign(this, { tables, user, hasBin, written });
  }

  rowsOf = (entity) => this.tables[entity].filter((row) => !(this.hasBin && row.deleted) || this.written.has(row));
  find = (entity, id) => this.rowsOf(entity).find((row) => row.id === id);
  isUnknown = (row, column) => this.written.get(row)?.unknown.includes(column);

  /** Whether a row at the end of a relation passes a test. */
  through(entity, row, relation, test) {
    const { entity: other, key, foreignKey } = ENTITIES[entity].relations[relation];
    if (key) {
      const found = this.find(other, row[key]);
      return this.isUnknown(row, key) ? undefined : found !== undefined && test(other, found);
    }
    if (this.written.get(row)?.isNew) return false;
    const truths = this.rowsOf(other).map((each) => {
      if (each[foreignKey] !== row.id && !this.isUnknown(each, foreignKey)) return false;
      const isJoining = this.written.get(each)?.joins.includes(foreignKey);
      return every([test(other, each, isJoining), isJoining ? undefined : true]);
    });
    return some(truths);
  }

  /** The rows that `in` surely leads to. */
  above(entity, row) {
    const found = new Map();
    const climb = (from, start) =>
      ENTITIES[from].in.forEach((relation) =>
        this.through(from, start, relation, (other, next, isJoining) => {
          if (!isJoining && !found.has(next)) climb(found.set(next, other).get(next), next);
        }),
      );
    climb(entity, row);
    return found;
  }

  holds(permission, entity, row) {
    if (this.user.roles.includes(permission)) return row !== undefined || !this.hasBin;
    if (!row) return false;
    return [[row, entity], ...this.above(entity, row)].some(
      ([each, type]) =>
        type === 'Folder' &&
        !this.written.get(each)?.isNew &&
        this.user.memberships.some(({ id, roles }) => id === each.id && GROUP_ROLES[roles[0]].includes(permission)),
    );
  }

  reaches(entity, start, { via, where, while: limit }) {
    const seen = new Set([start]);
    const follow = (from, row, [relation, ...rest]) =>
      relation
        ? this.through(from, row, relation, (other, next, isJoining) => (isJoining ? undefined : follow(other, next, rest)))
        : (seen.add(row), false);
    const truths = [];
    for (const row of seen) {
      const goesOn = !limit || this.matches(entity, row, limit);
      truths.push(this.matches(entity, row, where), goesOn && follow(entity, row, via));
    }
    return some(truths);
  }

  matches(entity, row, condition) {
    const [[name, operand]] = Object.entries(condition);
    const test = (inner) => this.matches(entity, row, inner);
    if (name === 'NOT') return not(test(operand));
    if (name === 'AND') return every(operand.map(test));
    if (name === 'OR') return some(operand.map(test));
    if (name === 'HAS') return this.holds(operand, entity, row);
    if (name === 'REACHES') return this.reaches(entity, row, operand);
    if (name in ENTITIES[entity].relations) {
      const [[operator, inner]] = Object.entries(operand);
      const sought = operator === 'every' ? { NOT: inner } : inner;
      const truth = this.through(entity, row, name, (other, each) => this.matches(other, each, sought));
      return operator === 'is' || operator === 'some' ? truth : not(truth);
    }
    if (this.isUnknown(row, name)) return undefined;
    if (typeof operand !== 'object') return row[name] === operand;
    return 'isNull' in operand ? (row[name] === null) === operand.isNull : row[name] !== null && row[name] <= operand.lte;
  }

  allows({ permission, condition }, entity, row) {
    return permission ? this.holds(permission, entity, row) : row !== undefined && this.matches(entity, row, condition) === true;
  }
}

/**
 * Why a write that was done must be denied, or nothing. With `doubts` it also makes the denials of a guard, which
 * decides beforehand: it knows no default and no ignored value, and a row never counts in favour of its own joining.
 */
export function objectionTo({ mutation, items, user, hasBin, stored, result }, { doubts }) {
  const { kind, entity, entries, ignores } = mutation;
  const { columns, relations, in: above, addPermission } = ENTITIES[entity];
  const isNew = kind === 'creates';
  const before = new Tables(stored, user, hasBin);
  if (items.length === 0 || new Set(result.ids).size < items.length) return 'no rows, or one twice';
  if (isNew && stored[entity].some(({ id }) => result.ids.includes(id))) return 'an id that is taken';

  const rows = items.map((item, at) => {
    const old = before.find(entity, result.ids[at]);
    const row = result.tables[entity].find(({ id }) => id === result.ids[at]);
    const names = Object.keys(columns);
    const unsaid = names.filter((name) => (name in item ? ignores.includes(name) : isNew));
    const changed = names.filter((name) => row && row[name] !== (old?.[name] ?? null));
    const [unknown, joins] = doubts ? [unsaid, [...unsaid, ...changed]] : [[], []];
    return { old, row, isNew, unsaid, changed, unknown, joins };
  });
  const written = new Map(rows.map((each) => [each.row, each]));
  const after = new Tables(result.tables, user, hasBin, written);
  if (!isNew && !rows.every(({ old }) => entries.some((entry) => before.allows(entry, entity, old)))) return 'the stored row';
  const passes = ({ old, row }) =>
    entries.some((entry) => (isNew || before.allows(entry, entity, old)) && after.allows(entry, entity, row));
  if (!rows.every(passes)) return 'the new row';

  const { key, entity: destination } = relations[above[0]];
  const isSiteWide = user.roles.includes(addPermission);
  for (const { row, unsaid, changed, unknown } of rows) {
    if (!row && doubts) return 'a missing row';
    if (unsaid.includes(key) && isSiteWide) continue;
    if (unknown.includes(key) || (changed.includes(key) && row[key] === null && !isSiteWide)) return 'leaving';
    if (changed.includes(key) && row[key] !== null && !before.holds(addPermission, destination, before.find(destination, row[key])))
      return 'entering';
  }

  const sure = new Map(rows.map((each) => [each.row, { ...each, unknown: [], joins: [] }]));
  const tree = new Tables(result.tables, user, hasBin, sure);
  const keys = { Folder: ['parentId'], Link: ['childId', 'folderId'] }[entity] ?? [];
  for (const { row, changed, unknown } of rows) {
    const moves = keys.some((name) => changed.includes(name) && row[name] !== null);
    if (moves && tree.above(entity, row).has(row)) return 'a circle';
    if ((!isNew || entity === 'Link') && keys.some((name) => unknown.includes(name))) return 'a circle';
  }
  return undefined;
}
