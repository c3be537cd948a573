export const ANONYMOUS_ID = 'fieldgate:anonymous';
export const STATES = ['open', 'Open', 'shut'];

const one = (entity, key) => ({ entity, key });
const many = (entity, foreignKey) => ({ entity, foreignKey });

/** Each entity is a table of the same name. Only its `id` is never null, and no key is enforced. */
export const ENTITIES = {
  Org: {
    columns: { id: 'uuid', parentId: 'uuid', name: 'string', seats: 'int' },
    relations: {
      parent: one('Org', 'parentId'),
      children: many('Org', 'parentId'),
      people: many('Person', 'orgId'),
      items: many('Item', 'orgId'),
    },
  },
  Person: {
    columns: { id: 'string', bossId: 'string', orgId: 'uuid', age: 'int', gone: 'boolean' },
    relations: {
      boss: one('Person', 'bossId'),
      reports: many('Person', 'bossId'),
      org: one('Org', 'orgId'),
      items: many('Item', 'ownerId'),
    },
  },
  Item: {
    columns: {
      id: 'bigint',
      parentId: 'bigint',
      ownerId: 'string',
      orgId: 'uuid',
      title: 'string',
      order: 'int',
      size: 'bigint',
      score: 'number',
      done: 'boolean',
      due: 'date',
      state: 'enum',
      weight: 'number',
      gone: 'boolean',
      start: 'date',
      phase: 'enum',
    },
    lists: { labels: 'string', marks: 'int', keys: 'uuid', states: 'enum' },
    relations: {
      parent: one('Item', 'parentId'),
      children: many('Item', 'parentId'),
      owner: one('Person', 'ownerId'),
      org: one('Org', 'orgId'),
    },
  },
};

/** The `exists` of each entity that has a column `gone`, in the cases that have a bin. */
export const EXISTS = { gone: { not: true } };

const uuid = (digit) => `${digit.repeat(8)}-abcd-4ef0-8abc-${digit.repeat(12)}`;
const BIG = 2n ** 53n;

const IDS = {
  Org: [uuid('a'), uuid('B').toUpperCase(), uuid('c'), uuid('1'), uuid('e')],
  Person: ['ann', 'Ann', 'ann ', 'änn', '7', '07', "o'hara", 'bob'],
  Item: [0n, 1n, 2n, 3n, 7n, -1n, BIG, BIG + 1n, BIG + 2n, 2n ** 63n - 1n].concat(
    Array.from({ length: 14 }, (_, index) => BigInt(20 + index)),
  ),
};

/** What a column of each kind may hold. */
export const VALUES = {
  string: ['', ' ', 'ann', 'Ann', 'ann ', 'änn', '7', "o'hara", '"\\%_?$1', '😀', '😁', ANONYMOUS_ID],
  int: [0, 1, 7, -1, 2 ** 31 - 1, -(2 ** 31)],
  bigint: [0n, 7n, 2n ** 40n, BIG, BIG + 1n, -BIG - 1n, 2n ** 63n - 1n, -(2n ** 63n)],
  number: [0, 0.1, 0.1 + 0.2, 0.3, -1.5, 7, 1e21, 1e-7],
  boolean: [true, false],
  date: [
    '1969-12-31T23:59:59.999Z',
    '1970-01-01T00:00:00.000Z',
    '2024-02-29T12:00:00.000Z',
    '2024-02-29T12:00:00.001Z',
    '9999-12-31T23:59:59.999Z',
  ].map((text) => new Date(text)),
  // Two of these name one row in both cases, and the last names none.
  uuid: [...IDS.Org.slice(0, 4), uuid('a').toUpperCase(), uuid('b'), uuid('d')],
  enum: STATES,
};

/** What this column may hold. Keys may dangle, some by no more than a database might overlook. */
export function valuesOf(entity, column) {
  if (column === 'id') return IDS[entity];
  if (column === 'gone') return [true, false, false, false];
  if (column === 'bossId') return [...IDS.Person.slice(0, 5), 'ANN'];
  if (column === 'parentId' && entity === 'Item') return [...IDS.Item.slice(0, 12), BIG + 3n, 99n];
  if (column === 'ownerId') return [...IDS.Person.slice(0, 7), 'BOB', 'bob ', '', ANONYMOUS_ID];
  const { columns, lists } = ENTITIES[entity];
  return VALUES[columns[column] ?? lists[column]];
}

/** Rows by entity. Each column deals out its values and some nulls, in a random order. So the keys make forests and graphs. */
export function makeRows(random) {
  const rowsOf = (entity) => {
    const rows = IDS[entity].map((id) => ({ id }));
    for (const column of Object.keys(ENTITIES[entity].columns).slice(1)) {
      const deck = [null, ...random.shuffle([null, ...valuesOf(entity, column)])];
      random.shuffle(rows).forEach((row, index) => (row[column] = deck[index % deck.length]));
    }
    for (const name of Object.keys(ENTITIES[entity].lists ?? {})) {
      const item = () => random.pick([null, ...valuesOf(entity, name)]);
      for (const row of rows) row[name] = random.chance(15) ? null : random.list(0, 3, item);
    }
    // Chance alone may leave out a circle.
    const key = entity === 'Person' ? 'bossId' : 'parentId';
    const circle = random.shuffle(rows).slice(0, entity === 'Item' ? 3 : 2);
    circle.forEach((row, index) => (row[key] = circle.at(index - 1).id));
    return rows;
  };
  return Object.fromEntries(Object.keys(ENTITIES).map((entity) => [entity, rowsOf(entity)]));
}
