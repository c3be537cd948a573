// The meaning of a condition, written from its description. It shares no code with the library.
import { ANONYMOUS_ID, ENTITIES } from './world.js';

/** A value in a form that `==` and `<` compare exactly, or undefined if it is of another kind. */
function read(kind, value) {
  if (value === null || value === ANONYMOUS_ID) return undefined;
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
};

/** The rows of `root` that match, for a caller who holds `permissions`. */
export function evaluate(rows, root, whole, permissions) {
  function matches(entity, row, condition) {
    if (typeof condition === 'boolean') return condition;
    const { columns, relations } = ENTITIES[entity];
    return Object.entries(condition).every(([key, given]) => {
      if (key === 'AND') return given.every((part) => matches(entity, row, part));
      if (key === 'OR') return given.some((part) => matches(entity, row, part));
      if (key === 'NOT') return !matches(entity, row, given);
      if (key === 'HAS') return permissions.includes(given);
      if (key in relations) {
        const { entity: other, key: from = 'id', foreignKey: to = 'id' } = relations[key];
        const [[operator, inner]] = Object.entries(given);
        const isFound = rows[other].some(
          (each) => equals(columns[from], row[from], each[to]) && matches(other, each, inner),
        );
        return operator === 'none' ? !isFound : isFound;
      }
      if (typeof given !== 'object' || given instanceof Date) {
        return equals(columns[key], row[key], given);
      }
      return Object.entries(given).every(([operator, operand]) =>
        OPERATORS[operator](columns[key], row[key], operand),
      );
    });
  }
  return rows[root].filter((row) => matches(root, row, whole));
}
