import { expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';

const CHECK = '@customAccess(check: "rule", entity: "Folder")';
const READ = '@permission(all: ["read"], entity: "Folder")';
const config = (name, granted) => ({
  [`${name}/app.permissions.yml`]: 'read: Read\n',
  [`${name}/user.role.staff.yml`]: `weight: 2\npermissions: [${granted}]\n`,
  [`${name}/group.role.reader.yml`]: 'group_type: folder\npermissions: [read]\n',
});

/** The command, on folders that can be deleted. Staff gain `read` between the base and the head. */
function site(where, rule = CHECK, [base, head] = ['', 'read']) {
  const root = scratch();
  writeFiles(root, {
    ...config('base', base),
    ...config('head', head),
    's.graphql': `type Query { folder(id: ID!): Int ${rule} }`,
    'access.mjs': `import { createAccess, property } from 'fieldgate';
      export default () => createAccess({
        config: new URL('head', import.meta.url),
        entities: {
          Folder: {
            load: () => [],
            properties: { id: 'integer', parentId: 'integer', owner: 'string', tags: { list: 'string' }, deleted: 'boolean' },
            relations: {
              parent: { entity: 'Folder', key: 'parentId' },
              children: { entity: 'Folder', foreignKey: 'parentId', load: () => [] },
              bans: { entity: 'Ban', foreignKey: 'folderId', load: () => [] },
            },
            group: 'folder', in: 'parent', exists: { deleted: false },
          },
          Ban: { load: () => [], properties: { folderId: 'integer' } },
        },
        checks: { rule: { where: ${where} } },
      });`,
  });
  const run = (...args) =>
    fieldgate(root, ...args, '--schema', '@s.graphql', '--access', '@access.mjs');
  const json = async (...args) => JSON.parse((await run(...args, '--json')).out);
  return {
    run,
    json,
    cells: async () => (await json('matrix')).fields['Query.folder'],
  };
}

const OWNED = `({ account }) => ({ REACHES: { via: 'parent', where: { owner: account.id }, while: { HAS: 'read' } } })`;

it.each([
  [READ, '() => true', { anonymous: 'no', staff: 'yes', reader: 'some rows' }],
  [CHECK, OWNED, { anonymous: 'no', staff: 'some rows' }],
  [CHECK, '({ args }) => args.id === "1"', { anonymous: 'check', staff: 'check' }],
])('has a matrix for %s with %s', async (rule, where, cells) => {
  expect(await site(where, rule).cells()).toMatchObject(cells);
});

it.each([
  [OWNED, 'it, or one reached by parent, matches (owner is the caller)'],
  ['({ account }) => ({ owner: { startsWith: account.id } })', 'owner starts with the caller'],
  ['({ account }) => ({ tags: { hasSome: [account.id] } })', 'tags has one of [the caller]'],
  ["() => ({ id: { gt: property('parentId') } })", 'id is more than parentId'],
  [
    "() => ({ children: { every: { owner: 'a' } } })",
    'none of children matches (owner is not "a")',
  ],
  ['({ args }) => ({ id: args.id })', "it needs the field's arguments"],
])('explains %s', async (where, words) => {
  expect((await site(where).run('explain', 'Query.folder', '--role', 'staff')).out).toContain(
    words,
  );
});

it.each([
  [READ, '() => true'],
  [CHECK, OWNED],
  [
    CHECK,
    `({ account }) => ({ owner: { startsWith: account.hasPermission('read') ? 'a' : 'ab' } })`,
  ],
  [
    CHECK,
    `({ account }) => ({ tags: { hasSome: account.hasPermission('read') ? ['a', 'b'] : ['a'] } })`,
  ],
])('finds a gain one way only for %s with %s', async (rule, where) => {
  const gains = async (...grants) =>
    (await site(where, rule, grants).json('diff', '--base-config', '@base')).gains;
  expect(JSON.stringify(await gains('', 'read'))).toContain('Query.folder');
  expect(await gains('read', '')).toEqual([]);
});

it.each([
  ['{ NOT: { parent: { is: { id: 1 } } } }', 'parent'],
  ['{ children: { none: { id: 1 } } }', 'children'],
  ['{ children: { every: { id: 1 } } }', 'children'],
  ["{ NOT: { REACHES: { via: 'parent', where: { id: 1 } } } }", 'parent'],
  [
    "{ REACHES: { via: 'parent', where: { id: 1 }, while: { children: { none: true } } } }",
    'children',
  ],
  ['{ bans: { none: true } }', undefined],
  ['{ parent: { is: { NOT: { id: 1 } } } }', undefined],
  ['{ NOT: { children: { none: { id: 1 } } } }', undefined],
])(
  'notices in %s a negated relation to rows that can be deleted: %s',
  async (condition, relation) => {
    const { notices } = await site(`() => (${condition})`).json('check');
    const message =
      `Query.folder: the condition of "rule" negates the relation "${relation}", and Folder has "exists". ` +
      'So deleting a row of Folder can open a row of Folder.';
    expect(
      notices.filter(({ code }) => code === 'negated-relation').map((each) => each.message),
    ).toEqual(relation ? [message] : []);
  },
);
