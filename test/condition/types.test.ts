import { accessTypeDefs } from 'fieldgate';
import { plugin } from 'fieldgate/codegen';
import { buildSchema } from 'graphql';
import { expect, it } from 'vitest';
import { writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';
import { typeErrors } from '../fixtures/typeErrors.js';

// A line after `@ts-expect-error` that compiles is an error itself.
function errorsOf(files) {
  const root = scratch();
  writeFiles(root, files);
  return typeErrors(root);
}

const IMPORTS = `import { type Condition, createAccess, type EntityType, type Filter, property } from 'fieldgate';
  declare function rows(ids: string[], filter?: Filter): Promise<{ id: number }[]>;`;

const ENTITIES = `{
  Folder: {
    load: (ids: string[]) => rows(ids),
    properties: { id: 'integer', parentId: 'integer', size: 'integer', path: 'string', tags: { list: 'string' }, deletedAt: 'date' },
    relations: {
      parent: { entity: 'Folder', key: 'parentId' },
      links: { entity: 'Link', foreignKey: 'folderId', load: LOAD },
    },
    group: 'folder',
    in: ['parent', 'links'],
    exists: { deletedAt: { isNull: true } },
  },
  Link: {
    load: (ids: string[]) => rows(ids),
    properties: { folderId: 'integer', targetId: 'integer' },
    relations: { target: { entity: 'Folder', key: 'targetId' } },
  },
}`;
const INLINE = ENTITIES.replace(
  'LOAD',
  '(ids, _context, filter) => (filter.entity ? rows(ids, filter) : [])',
);
const APART = ENTITIES.replace(
  'LOAD',
  '(ids: string[], _context: unknown, filter: Filter) => rows(ids, filter)',
);

const RIGHT = [
  `{ REACHES: { via: 'parent', where: { HAS: 'a' }, while: { size: { gt: 0 } } } }`,
  `{ REACHES: { via: ['links', 'target'], where: { links: { every: { targetId: account.id } } } } }`,
  `{ parent: { is: { NOT: { REACHES: { via: 'parent', where: true } } } } }`,
  `{ size: property('id'), id: { gt: property('parentId'), in: [1, property('size')] } }`,
  `{ OR: [{ path: { startsWith: account.id } }, { tags: { hasSome: account.roles } }] }`,
  `{ size: args.size }`,
];
const WRONG_ANYWHERE = [
  `{ REACHES: { via: 'parnet', where: true } }`,
  `{ REACHES: { via: ['links', 'tagret'], where: true } }`,
  `{ REACHES: { via: 'parent' } }`,
  `{ REACHES: { via: 'parent', where: { sise: 1 } } }`,
  `{ REACHES: { via: 'parent', where: true, while: { sise: 1 } } }`,
  `{ links: { every: { tagretId: 1 } } }`,
  `{ parent: { every: true } }`,
  `{ size: property('sise') }`,
  `{ size: { property: 'id' } }`,
  `{ tags: 'a' }`,
  `{ path: { hasSome: ['a'] } }`,
];
/** Entities in a plain variable lose the literal types that these need. */
const WRONG = [
  ...WRONG_ANYWHERE,
  `{ REACHES: { via: 'links', where: true } }`,
  `{ size: property('path') }`,
  `{ size: { startsWith: '1' } }`,
  `{ tags: { hasSome: [1] } }`,
];

const checks = (right, wrong) =>
  [...right, ...wrong]
    .map((condition, index) => {
      const check = `c${index}: { where: ({ account, args }) => (void [account, args], ${condition}) },`;
      return index < right.length ? check : `// @ts-expect-error\n${check}`;
    })
    .join('\n');

it('takes trees and every operator with no cast, and refuses a slip in a name', () => {
  expect(
    errorsOf({
      'inline.ts': `${IMPORTS} await createAccess({ entities: ${INLINE}, checks: {\n${checks(RIGHT, WRONG)}\n} });`,
      'apart.ts': `${IMPORTS} const entities = ${APART};
        await createAccess({ entities, checks: {\n${checks(RIGHT, WRONG_ANYWHERE)}\n} });
        export const own: Condition<typeof entities, 'Folder'> = ${RIGHT[0]};`,
      'wide.ts': `${IMPORTS} const entities: { Folder: Required<Pick<EntityType, 'load' | 'properties'>> } = { Folder: { load: (ids) => rows(ids), properties: {} } };
        await createAccess({ entities, checks: { a: { where: () => ({ a: { hasSome: ['a'] }, b: { startsWith: 'b' }, c: property('d') }) } } });`,
      'released.ts': `${IMPORTS}
        class Repository { load(ids: string[]) { return rows(ids); } async exists(id: string) { return id === ''; } }
        class Hidden { load(ids: string[]) { return this.exists ? rows(ids) : []; } private get exists() { return true; } }
        export const typed: EntityType = new Repository();
        await createAccess({ entities: { A: new Repository(), B: new Hidden() } });
        const relation = typed.relations?.['links'];
        if (relation && 'load' in relation) await relation.load(['1'], {});
        const Own = { load: (ids: string[]) => rows(ids), properties: { REACHES: 'integer' } } as const;
        await createAccess({ entities: { Own }, checks: { a: { where: () => ({ REACHES: 1 }) } } });`,
    }),
  ).toEqual([]);
});

it("with the plugin, types a where's arguments", async () => {
  const schema = buildSchema(`${accessTypeDefs}
    type Query { folder(id: ID!, size: Int!): Int @customAccess(check: "sized", entity: "Folder") }`);
  const { prepend, content } = await plugin(schema, [], {});
  const app = `${IMPORTS} const entities = ${APART};
    await createAccess({ entities, checks: { sized: { where: ({ args }) => ({ size: { lte: args.size } }) } } });
    // @ts-expect-error
    await createAccess({ entities, checks: { sized: { where: ({ args }) => ({ size: args.sise }) } } });`;
  expect(errorsOf({ 'generated.ts': [...prepend, content].join('\n'), 'app.ts': app })).toEqual([]);
});
