import { PGlite } from '@electric-sql/pglite';
import * as pg from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';
import { drizzleEntity } from 'fieldgate/drizzle';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { setup, user } from '../fixtures/setup.js';

const shouted = pg.customType({
  dataType: () => 'text',
  toDriver: (text) => text.toUpperCase(),
  fromDriver: (text) => text.toLowerCase(),
});
const docs = pg.pgTable('docs', { id: pg.integer(), labels: pg.text().array(), grid: pg.json() });
const shares = pg.pgTable('shares', {
  id: pg.integer(),
  docId: pg.integer('doc_id'),
  userId: pg.text('user_id'),
  role: shouted(),
});
const toShares = { entity: 'Share', foreignKey: 'docId', table: shares };

const client = new PGlite();
const db = drizzle({ client });

beforeAll(
  () =>
    client.exec(`
      create table docs (id integer, labels text[], grid json);
      create table shares (id integer, doc_id integer, user_id text, role text);
      insert into docs values (1, '{a,b}'), (2, '{c}'), (3, null);
      insert into shares values (1, 1, 'ann', 'OWNER'), (2, 1, 'bob', 'GUEST'), (3, 2, 'bob', 'OWNER')`),
  60_000,
);
afterAll(() => client.close());

/** The ids of the documents that Ann gets, and of the shares that were loaded to tell. */
async function ask(where, options = {}, first = db) {
  const Doc = drizzleEntity(first, docs, {
    properties: ['id', 'labels'],
    relations: { shares: toShares },
    ...options,
  });
  const { load } = Doc.relations.shares;
  const loaded = [];
  Doc.relations.shares.load = async (ids, context, filter) => {
    const rows = await load(ids, context, filter);
    loaded.push(...rows.map(({ id }) => id));
    return rows;
  };
  const { raw, logs } = await setup({
    sdl: `
      type Query { docs: [Doc!]! @public @omitDenied }
      type Doc @customAccess(check: "rule", entity: "Doc") { id: Int! }`,
    entities: { Doc, Share: drizzleEntity(db, shares, { types: { role: 'string' } }) },
    checks: { rule: { where } },
    resolvers: { Query: { docs: () => [{ id: 1 }, { id: 2 }, { id: 3 }] } },
  });
  const { data } = await raw('{ docs { id } }', user('ann'));
  expect(logs).toEqual([]);
  return { docs: data.docs.map(({ id }) => id), loaded };
}

const isShared = ({ account }) => ({ shares: { some: { userId: account.id } } });

it('loads only the related rows that can matter', async () => {
  expect(await ask(isShared)).toEqual({ docs: [1], loaded: [1] });
  expect(await ask(() => ({ shares: { every: { userId: 'bob' } } }))).toEqual({
    docs: [2, 3],
    loaded: [1],
  });
});

it('loads all related rows if the database cannot compare a column', async () => {
  expect(await ask(() => ({ shares: { none: { role: 'guest' } } }))).toEqual({
    docs: [2, 3],
    loaded: [1, 2, 3],
  });
});

it('loads related rows from the database that the option "db" gives', async () => {
  const unused = { select: () => expect.unreachable() };
  expect(await ask(isShared, { db: () => db }, unused)).toEqual({ docs: [1], loaded: [1] });
});

it('declares an array that is named as a list', async () => {
  const { properties } = drizzleEntity(db, docs, { properties: ['labels'] });
  expect(properties).toEqual({ labels: { list: 'string' } });
  expect((await ask(() => ({ labels: { hasSome: ['b', 'x'] } }))).docs).toEqual([1]);
});

it.each([
  [
    { relations: { shares: { ...toShares, foreignKey: 'docID' } } },
    'the relation "shares": the table of "shares" has no column "docID". Did you mean "docId"?',
  ],
  [
    { relations: { shares: { ...toShares, table: undefined } } },
    'write the relation "shares" as { entity, foreignKey, table }',
  ],
  [
    { relations: { shares: { ...toShares, load: () => [] } } },
    'write the relation "shares" as { entity, foreignKey, table }',
  ],
  [{ id: 'labels' }, 'the id "labels" cannot be a list.'],
])('refuses a slip: %#', (options, message) => {
  expect(() => drizzleEntity(db, docs, options)).toThrow(`drizzleEntity: ${message}`);
});
