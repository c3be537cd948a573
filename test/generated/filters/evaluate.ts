// The meaning of a condition, written from its description. It shares no code with the library.
import { OtherColumn } from './conditions.js';
import { ANONYMOUS_ID, ENTITIES } from './world.js';

/** A value in a form that `==` and `<` compare exactly, or undefined if it is of another kind. */
function read(kind, value) {
  if (value === null) return undefined;
  switch (kind) {
    case 'int':
    case 'bigint':
      if (typeof value === 'string') return /^-?\d+$/.test(value) ? BigInt(value) : undefined;
      return ['number', 'bigint'].includes(typeof value) ? value : undefined;
    case 'date':
      return typeof value === 'boolean' ? undefined : new Date(value).getTime();
    case 'uuid':
      return typeof value === 'string' ? value.toLowerCase() : undefined;
    default:
      return typeof value === (kind === 'enum' ? 'string' : kind) ? value : undefined;
  }
}

function equals(kind, left, right) {
  const [a, b] = [read(kind, left), read(kind, right)];
  // Loose, so that 7 is 7n.
  return a !== undefined && a == b;
}

// A comparison with undefined or NaN is false.
const OPERATORS = {
  not: (kind, value, operand) => !equals(kind, value, operand),
  in: (kind, value, list) => list.some((operand) => equals(kind, value, operand)),
  notIn: (kind, value, list) => list.every((operand) => !equals(kind, value, operand)),
  lt: (kind, value, operand) => read(kind, value) < read(kind, operand),
  lte: (kind, value, operand) => read(kind, value) <= read(kind, operand),
  gt: (kind, value, operand) => read(kind, value) > read(kind, operand),
  gte: (kind, value, operand) => read(kind, value) >= read(kind, operand),
  isNull: (_kind, value, wanted) => (value === null) === wanted,
  startsWith: (_kind, value, prefix) => value?.slice(0, prefix.length) === prefix,
  hasSome: (kind, items, list) => (items ?? []).some((item) => OPERATORS.in(kind, item, list)),
};

/**
 * The rows of `root` that match, for a caller who holds `permissions`. With a `maxDepth`, those that match
 * whatever lies further along a tree.
 */
export function evaluate(rows, root, whole, { permissions, hasBin, maxDepth = Infinity }) {
  const stored = (entity) => rows[entity].filter((row) => !(hasBin && row.gone));

  function linked(entity, row, relation) {
    const { columns, relations } = ENTITIES[entity];
    const { entity: other, key: from = 'id', foreignKey: to = 'id' } = relations[relation];
    return stored(other).filter((each) => equals(columns[from], row[from], each[to]));
  }

  function endsOf(entity, row, [relation, ...rest]) {
    if (!relation) return [row];
    const other = ENTITIES[entity].relations[relation].entity;
    return linked(entity, row, relation).flatMap((each) => endsOf(other, each, rest));
  }

  function reaches(entity, row, { via, where, while: goesOn = true }, isNegated) {
    let level = [row];
    for (let depth = 0; depth < rows[entity].length && level.length > 0; depth++) {
      if (depth > maxDepth) return isNegated;
      if (level.some((each) => matches(entity, each, where, isNegated))) return true;
      const open = level.filter((each) => matches(entity, each, goesOn, isNegated));
      level = [...new Set(open.flatMap((each) => endsOf(entity, each, [via].flat())))];
    }
    return false;
  }

  function matches(entity, row, condition, isNegated) {
    if (typeof condition === 'boolean') return condition;
    const { columns, lists, relations } = ENTITIES[entity];
    const valueOf = (operand) => {
      if (Array.isArray(operand)) return operand.map(valueOf);
      if (operand instanceof OtherColumn) return row[operand.name];
      // The id of a caller who has none equals nothing, though a column may hold that text.
      return operand === ANONYMOUS_ID ? null : operand;
    };
    return Object.entries(condition).every(([key, given]) => {
      if (key === 'AND') return given.every((part) => matches(entity, row, part, isNegated));
      if (key === 'OR') return given.some((part) => matches(entity, row, part, isNegated));
      if (key === 'NOT') return !matches(entity, row, given, !isNegated);
      if (key === 'HAS') return permissions.includes(given);
      if (key === 'REACHES') return reaches(entity, row, given, isNegated);
      if (key in relations) {
        const [[operator, inner]] = Object.entries(given);
        const others = linked(entity, row, key);
        const fits = (each) => matches(relations[key].entity, each, inner, isNegated !== (operator === 'none'));
        return operator === 'every' ? others.every(fits) : others.some(fits) !== (operator === 'none');
      }
      const kind = columns[key] ?? lists[key];
      if (Object.getPrototypeOf(given) !== Object.prototype) {
        return equals(kind, row[key], valueOf(given));
      }
      return Object.entries(given).every(([operator, operand]) =>
        OPERATORS[operator](kind, row[key], valueOf(operand)),
      );
    });
  }
  return stored(root).filter((row) => matches(root, row, whole, false));
}
