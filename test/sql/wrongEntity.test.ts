import { drizzle } from 'drizzle-orm/libsql';
import { integer, sqliteTable } from 'drizzle-orm/sqlite-core';
import { toDrizzle } from 'fieldgate/drizzle';
import { toKysely } from 'fieldgate/kysely';
import { toPrisma } from 'fieldgate/prisma';
import { toSql } from 'fieldgate/sql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { databases } from '../fixtures/databases.js';
import { kyselyOn } from '../fixtures/kysely.js';
import { openPrisma } from '../fixtures/prisma.js';
import { setup, user } from '../fixtures/setup.js';

// Both tables have the same columns, so no database can tell their filters apart.
const columns = () => ({ id: integer(), ownerId: integer() });
const drizzled = { Folder: sqliteTable('Folder', columns()), Doc: sqliteTable('Doc', columns()) };
const tables = { Folder: { table: 'Folder' }, Doc: { table: 'Doc' } };

let db, client;
beforeAll(async () => {
  db = await databases.find(({ name }) => name === 'SQLite').open();
  await db.query('create table Doc (id integer primary key, ownerId integer)');
  await db.query('insert into Doc values (1, 7), (2, 8)');
  client = await openPrisma('sqlite', db.url, 'model Doc {\n id Int @id\n ownerId Int\n}');
}, 60_000);
afterAll(async () => (await client?.close(), db.close()));

const SELECT_DOCS = {
  toSql(filter) {
    const { text, values } = toSql(filter, {
      dialect: 'sqlite',
      tables,
      entity: 'Doc',
      alias: 'd',
    });
    return db.query(`select id from Doc as d where ${text}`, values);
  },
  toKysely: (filter) =>
    kyselyOn(db, 'sqlite')
      .selectFrom('Doc')
      .select('id')
      .where(toKysely(filter, { dialect: 'sqlite', tables, entity: 'Doc' }))
      .execute(),
  toDrizzle: (filter) =>
    drizzle({ client: db.client })
      .select()
      .from(drizzled.Doc)
      .where(toDrizzle(filter, drizzled, 'Doc')),
  toPrisma: (filter) =>
    client.prisma.doc.findMany({ where: toPrisma(filter, { Folder: {}, Doc: {} }, 'Doc') }),
};

describe.each(Object.entries(SELECT_DOCS))('%s, in a query for documents,', (name, select) => {
  async function docIds(coordinate, folderCondition) {
    const entity = { load: () => [], properties: { id: 'integer', ownerId: 'integer' } };
    const { access, run } = await setup({
      sdl: `type Query { docIds: [Int!] @public }
        type Folder @customAccess(check: "folder", entity: "Folder") { docs: [Doc!] }
        type Doc @customAccess(check: "doc", entity: "Doc") { id: Int }`,
      rootValue: {
        async docIds(_args, context, info) {
          const scope = await access.scope(context, info);
          return (await select(await scope.filter(coordinate))).map(({ id }) => Number(id));
        },
      },
      entities: { Folder: entity, Doc: entity },
      checks: {
        folder: { where: () => folderCondition },
        doc: { where: ({ account }) => ({ ownerId: account.id }) },
      },
    });
    return run('{ docIds }', user(7));
  }

  it('takes the filter of documents', async () => {
    expect(await docIds('Doc', true)).toEqual({ data: { docIds: [1] } });
  });

  it.each([true, false, { ownerId: 8 }])('refuses the filter %j of folders', async (condition) => {
    expect(await docIds('Folder.docs', condition)).toEqual({
      data: { docIds: null },
      errors: [
        expect.stringContaining(
          `${name}: the filter picks rows of "Folder", but the query is for "Doc".`,
        ),
      ],
    });
  });
});
