import { expect, it } from 'vitest';
import { admin, setup } from '../fixtures/setup.js';

const rule = (entity, write) =>
  `@customAccess(check: "any${entity}", entity: "${entity}", ${write})`;
const UPDATES = 'idArg: "items.id", updates: "items"';

/** A link puts a folder into a second one. `run` gives whether a mutation ran. */
async function startDrive(folders, links, anyFolder = { where: () => true }) {
  let loads = 0;
  const by = (rows, key) => (ids) => {
    const wanted = new Set(ids);
    loads++;
    return rows.filter((row) => wanted.has(String(row[key])));
  };
  const names = ['move', 'moveUnseen', 'add', 'link', 'relink'];
  const server = await setup({
    sdl: `type Query { a: Int @public }
      input Place { id: ID parentId: ID }
      input Pair { id: ID childId: ID folderId: ID }
      type Mutation {
        move(items: [Place!]!): Boolean ${rule('Folder', UPDATES)}
        moveUnseen(items: [Place!]!): Boolean ${rule('Folder', `${UPDATES}, ignores: ["parentId"]`)}
        add(items: [Place!]!): Boolean ${rule('Folder', 'creates: "items"')}
        link(items: [Pair!]!): Boolean ${rule('Link', 'creates: "items"')}
        relink(items: [Pair!]!): Boolean ${rule('Link', UPDATES)}
      }`,
    resolvers: { Mutation: Object.fromEntries(names.map((name) => [name, () => true])) },
    entities: {
      Folder: {
        load: by(folders, 'id'),
        properties: { id: 'integer', parentId: 'integer' },
        relations: {
          parent: { entity: 'Folder', key: 'parentId' },
          children: { entity: 'Folder', foreignKey: 'parentId', load: by(folders, 'parentId') },
          links: { entity: 'Link', foreignKey: 'childId', load: by(links, 'childId') },
        },
        group: 'folder',
        in: ['parent', 'links'],
        addPermission: 'write',
      },
      Link: {
        load: by(links, 'id'),
        properties: { id: 'integer', childId: 'integer', folderId: 'integer' },
        relations: { folder: { entity: 'Folder', key: 'folderId' } },
        in: 'folder',
        addPermission: 'write',
      },
    },
    checks: { anyFolder, anyLink: { where: () => true } },
  });
  async function run(name, items) {
    const type = name.endsWith('link') ? 'Pair' : 'Place';
    const query = `mutation ($items: [${type}!]!) { ran: ${name}(items: $items) }`;
    const { data, errors } = await server.run(query, admin, { items });
    expect(errors).toEqual(data.ran ? undefined : ['FORBIDDEN ran']);
    return data.ran === true;
  }
  return { run, loads: () => loads };
}

const put = (id, parentId) => ({ id, parentId });
const pair = (childId, folderId) => ({ childId, folderId });

// 2 is in 1, and 4 is linked into 3.
it.each([
  ['move', [put(1, 3)], true],
  ['move', [put(1, 1)], false],
  ['move', [put(1, '02')], false],
  ['move', [put(3, 4)], false],
  ['move', [put(1, 3), put(3, 2)], false],
  ['move', [put(1, 2), put(2, null)], true],
  ['moveUnseen', [put(1, 2)], false],
  ['add', [put(7, 8), put(8, 7)], false],
  ['add', [put(7, 8), put(8, 1), { id: 9 }], true],
  ['link', [pair(1, 4)], true],
  ['link', [pair(1, 2)], false],
  ['link', [pair(1, 4), pair(3, 2)], false],
  ['link', [{ childId: 1 }], false],
  ['relink', [{ id: 1, childId: 1 }], true],
  ['relink', [{ id: 1, folderId: 4 }], false],
  ['relink', [{ id: 1, ...pair(3, 4) }], true],
])('closes no circle: %s of %j is %s', async (name, items, expected) => {
  const folders = [put(1, null), put(2, 1), put(3, null), put(4, null)];
  const { run } = await startDrive(folders, [{ id: 1, ...pair(4, 3) }]);
  expect(await run(name, items)).toBe(expected);
});

it.each([
  ['move', (at) => put(at, -at), true],
  ['move', (at, size) => (at < size ? { id: at } : put(at, -1)), true],
  ['add', (at, size) => put(size + at, -at), true],
  ['add', (at, size) => put(at > size / 2 ? at : size + at, -at), false],
  ['link', (at) => pair(at, -at), true],
])(
  'judges 10,000 items of %s in a few batches, and in linear time',
  async (name, item, expected) => {
    async function measure(size) {
      const ids = Array.from({ length: size }, (_, index) => index + 1);
      const { run, loads } = await startDrive(
        ids.flatMap((id) => [put(id, -id - size), put(-id, null), put(-id - size, null)]),
        [],
        { where: () => ({ parent: { is: { children: { none: { id: 0 } } } } }) },
      );
      const items = ids.map((id) => item(id, size));
      const start = process.cpuUsage();
      expect(await run(name, items)).toBe(expected);
      expect(loads()).toBeLessThan(15);
      return process.cpuUsage(start).user;
    }
    const [small, large] = [await measure(1000), await measure(10_000)];
    expect(large / small).toBeLessThan(40);
  },
  60_000,
);
