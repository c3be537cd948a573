import { ANONYMOUS_ID, ENTITIES, valuesOf } from './world.js';

/** Stands for the caller's id, until `forCaller` puts that in. */
const ME = Symbol('account.id');

/** Stands for another column of the same row. */
export class OtherColumn {
  constructor(name) {
    this.name = name;
  }
}

const PREFIXES = ['a', 'an', 'A', 'ann', 'ann ', ' ', 'ä', '%', '_', 'an_', '"\\', '"\\%_?', '"%', '😀', '0', '*', '[a]', '!', 'a\0'];

const ODD_INTEGERS = [
  ...[2 ** 31, -(2 ** 31) - 1, 2 ** 40, 2n ** 63n, -(2n ** 63n) - 1n, 10n ** 30n],
  ...['abc', '7abc', '', 1.5, -0.5, true, ME],
];

/** Operands that no row holds, and most that no row could. */
const ODD = {
  string: ['ann\0', '\0', 'ANN', 'an_', '%', "' or ''='", '\ud83d', ANONYMOUS_ID, ME, ME, ME],
  int: ODD_INTEGERS,
  bigint: ODD_INTEGERS,
  number: [1e300, -1e300, 5e-324, 'abc', true],
  boolean: ['abc', 2],
  date: ['abc', true, new Date('0001-01-01T00:00:00Z'), new Date(8e15), new Date(-8e15)],
  uuid: ['abc', '', 7, ME],
  enum: ['OPEN', 'open ', '', 'lost', ME],
};

/** Other ways to write the same value. */
const SPELLINGS = {
  int: [String, BigInt],
  bigint: [String, (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : value)],
  date: [(value) => value.toISOString()],
  uuid: [(value) => value.toUpperCase(), (value) => value.toLowerCase()],
};

const EQUALITIES = ['equals', 'not', 'in', 'notIn', 'isNull'];
const ORDERS = ['lt', 'lte', 'gt', 'gte'];
const ORDERED = ['int', 'bigint', 'number', 'date'];

/** Under a negation, any other bound is a fault. */
const canBeOrdered = (operand) =>
  ['number', 'bigint', 'object'].includes(typeof operand) ||
  (typeof operand === 'string' && /^-?\d[\d:.TZ-]*$/.test(operand));

/** A condition on `root`. `uses` has its keywords, operators, relations and kinds of column. */
export function makeCondition(random, root) {
  const uses = new Set();
  const use = (name) => (uses.add(name), name);
  let isNegated = false;

  function negated(make) {
    isNegated = !isNegated;
    const made = make();
    isNegated = !isNegated;
    return made;
  }

  function operand(entity, column, kind) {
    if (random.chance(20)) return random.pick(ODD[kind]);
    const spell = random.pick([(value) => value, ...(SPELLINGS[kind] ?? [])]);
    return spell(random.pick(valuesOf(entity, column)));
  }

  function onPair(entity) {
    const columns = Object.entries(ENTITIES[entity].columns);
    const kind = random.pick([...new Set(columns.map(([, each]) => each))]);
    const alike = columns.filter(([, each]) => each.replace('big', '') === kind.replace('big', ''));
    const [[column], [name] = [column]] = random.shuffle(alike);
    use(kind);
    use('property');
    const other = new OtherColumn(name);
    const forms = [other, { not: other }, { notIn: [other, operand(entity, column, kind)] }];
    const orders = ORDERED.includes(kind) ? ORDERS.map((order) => ({ [order]: other })) : [];
    return { [column]: random.pick([...forms, ...orders]) };
  }

  function onPrefix(entity) {
    const { columns } = ENTITIES[entity];
    const column = random.pick(Object.keys(columns).filter((name) => columns[name] === 'string'));
    use('string');
    return { [column]: { [use('startsWith')]: random.pick(PREFIXES) } };
  }

  function onList(entity) {
    const [name, kind] = random.pick(Object.entries(ENTITIES[entity].lists));
    return { [name]: { [use('hasSome')]: random.list(0, 4, () => operand(entity, name, kind)) } };
  }

  function onColumn(entity) {
    if (random.chance(12)) return onPair(entity);
    if (random.chance(10)) return onPrefix(entity);
    if (ENTITIES[entity].lists && random.chance(12)) return onList(entity);
    const [column, kind] = random.pick(Object.entries(ENTITIES[entity].columns));
    const operators = ORDERED.includes(use(kind)) ? [...EQUALITIES, ...ORDERS] : EQUALITIES;
    const value = () => operand(entity, column, kind);
    const bound = (given = value()) => (isNegated && !canBeOrdered(given) ? bound() : given);
    const test = (operator) => {
      if (ORDERS.includes(operator)) return { [operator]: bound() };
      if (operator === 'isNull') return { isNull: random.chance(50) };
      return { [operator]: ['in', 'notIn'].includes(operator) ? random.list(0, 4, value) : value() };
    };
    const operator = use(random.pick(operators));
    if (operator === 'equals') return { [column]: value() };
    const second = random.chance(15) && test(use(random.pick(operators.slice(1))));
    return { [column]: { ...test(operator), ...second } };
  }

  /** As for a member of many groups. Most of them name no row. */
  function manyIds(entity) {
    const kind = ENTITIES[entity].columns.id;
    use(`many-${kind}`);
    const others = Array.from({ length: 12 }, (_, index) =>
      kind === 'uuid' ? `000000${index + 10}-0000-4000-8000-000000000000` : String(1000 + index),
    );
    return { id: { in: [...random.list(2, 6, () => operand(entity, 'id', kind)), ...others] } };
  }

  function onRelation(entity, depth, mayUseHas) {
    const { columns, relations } = ENTITIES[entity];
    const [name, relation] = random.pick(Object.entries(relations));
    use(columns[relation.key ?? 'id']);
    const operator = use(relation.key ? 'is' : random.pick(['some', 'none', 'every']));
    const inner = () =>
      relation.key && random.chance(50)
        ? manyIds(relation.entity)
        : random.chance(20)
          ? onTree(relation.entity, 0, false)
          : condition(relation.entity, depth, mayUseHas && operator !== 'none');
    return { [use(name)]: { [operator]: operator === 'none' ? negated(inner) : inner() } };
  }

  /** Up to three relations that lead from an entity back to it. */
  function circle(entity) {
    let at = entity;
    const path = random.list(1, random.pick([1, 3]), () => {
      const { columns, relations } = ENTITIES[at];
      const [name, link] = random.pick(Object.entries(relations));
      at = link.entity;
      return { name, link, kind: columns[link.key ?? 'id'] };
    });
    return at === entity ? path : circle(entity);
  }

  function onTree(entity, depth, mayUseHas) {
    const path = circle(entity);
    for (const { kind } of path) use(kind);
    use(`tree-${ENTITIES[entity].columns.id}`);
    use(path.at(-1).link.key ? 'ends at one' : 'ends at many');
    if (path.length > 1) use('path');
    if (isNegated) use('negated tree');
    const names = path.map(({ name }) => name);
    const part = () => condition(entity, Math.min(depth, 1), mayUseHas);
    const someRow = () => ({ id: random.pick(valuesOf(entity, 'id')) });
    const where = random.pick([someRow, part, () => ({ OR: [someRow(), part()] })])();
    const via = names.length === 1 ? names[0] : names;
    return { [use('REACHES')]: { via, where, ...(random.chance(40) && { [use('while')]: part() }) } };
  }

  function object(entity, depth, mayUseHas) {
    if (mayUseHas && random.chance(4)) return { [use('HAS')]: random.pick(['read', 'write']) };
    if (depth === 0) return onColumn(entity);
    const part = () => condition(entity, depth - 1, mayUseHas);
    const relation = () => onRelation(entity, depth - 1, mayUseHas);
    const tree = () => onTree(entity, depth - 1, mayUseHas);
    return random.pick([
      () => onColumn(entity),
      () => ({ [use('AND')]: random.list(1, 2, part) }),
      () => ({ [use('OR')]: random.list(random.chance(10) ? 0 : 2, 3, part) }),
      () => ({ [use('NOT')]: negated(() => condition(entity, depth - 1, false)) }),
      () => ({ ...onColumn(entity), ...object(entity, depth - 1, mayUseHas) }),
      relation,
      relation,
      tree,
      () => (random.chance(50) ? tree() : { NOT: negated(() => onTree(entity, depth - 1, false)) }),
    ])();
  }

  function condition(entity, depth, mayUseHas) {
    return random.chance(5) ? random.chance(70) : object(entity, depth, mayUseHas);
  }

  return { condition: condition(root, random.below(5), true), uses };
}

/** `property` makes the operand for another column. */
export function forCaller(condition, id, property = (name) => new OtherColumn(name)) {
  if (condition === ME) return id;
  if (condition instanceof OtherColumn) return property(condition.name);
  if (Array.isArray(condition)) return condition.map((each) => forCaller(each, id, property));
  if (typeof condition !== 'object' || condition instanceof Date) return condition;
  return Object.fromEntries(
    Object.entries(condition).map(([key, each]) => [key, forCaller(each, id, property)]),
  );
}
