import { join } from 'node:path';
import { toKysely } from 'fieldgate/kysely';
import { toSql } from 'fieldgate/sql';
import createKnex from 'knex';
import { CamelCasePlugin } from 'kysely';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { isIn, not, related } from '../../src/condition/Predicate.js';
import { databases } from '../fixtures/databases.js';
import { kyselyOn } from '../fixtures/kysely.js';
import { unpack } from '../fixtures/page.js';

const UUID = 'abcdef01-2345-4789-abcd-ef0123456789';
const only = (...names) => databases.filter(({ name }) => names.includes(name));
const idsOf = (rows) => rows.map(({ id }) => Number(id)).sort();
const ofTask = (condition) => ({ entity: 'Task', condition });
const link = { relation: 'list', entity: 'List', isMany: false, type: 'integer' };
const byAuthor = ofTask(isIn('authorId', 'integer', [7, 9]));
const inList = ofTask(
  related({ ...link, from: 'listId', to: 'id' }, isIn('fullName', 'string', ["Who's? $1", 'b'])),
);
const tables = {
  Task: { table: 'tasks', columns: { authorId: 'author_id', listId: 'list_id' } },
  List: { table: 'task_lists', columns: { fullName: 'full_name' } },
};

async function fill(db) {
  await db.query('create table tasks (id integer, author_id integer, list_id integer)');
  await db.query('create table task_lists (id integer, full_name text)');
  await db.query('insert into tasks values (1, 7, 1), (2, 8, 2), (3, 7, 2), (4, null, null)');
  await db.query(`insert into task_lists values (1, 'B'), (2, 'Who''s? $1')`);
  return db;
}

describe.each(only('PostgreSQL'))('Knex and pg on $name', ({ dialect, open }) => {
  let db, knex;
  beforeAll(async () => {
    db = await fill(await open());
    knex = createKnex({ client: 'pg', connection: db.url });
  });
  afterAll(() => knex.destroy().finally(db.close));

  it('runs the recipes that the page on adapters shows', async () => {
    const { withKnex, withPg } = await import(join(unpack('docs/adapters.md'), 'sql.ts'));
    expect(idsOf(await withKnex(knex, byAuthor))).toEqual([1, 3]);
    expect(idsOf(await withKnex(knex, ofTask(not(byAuthor.condition))))).toEqual([2, 4]);
    expect(await withKnex(knex, ofTask(false))).toEqual([]);
    expect(idsOf((await withPg(db.client, byAuthor, 9)).rows)).toEqual([1, 3]);
    expect((await withPg(db.client, byAuthor, 1)).rows).toHaveLength(1);
  });

  it("keeps its values in place among Knex's own", async () => {
    const { text, values } = toSql(inList, { dialect, tables, alias: 't', placeholder: '?' });
    const query = knex('tasks as t').where('id', '>', 0).whereRaw(text, values);
    expect(idsOf(await query.where('author_id', 8))).toEqual([2]);
  });

  it('does not let Knex take a "?" in a name for a placeholder', async () => {
    await db.query('create view odd as select id, author_id as "who?" from tasks');
    const tables = { Task: { table: 'odd', columns: { authorId: 'who?' } } };
    const { text, values } = toSql(byAuthor, { dialect, tables, placeholder: '?' });
    expect(idsOf(await knex('odd').whereRaw(text, values))).toEqual([1, 3]);
  });
});

describe.each(only('PGlite', 'SQLite'))('a larger query on $name', ({ dialect, open }) => {
  let db;
  beforeAll(async () => void (db = await fill(await open())));
  afterAll(() => db.close());

  it('numbers its placeholders from 3', async () => {
    const mark = dialect === 'postgres' ? '$' : '?';
    const { text, values } = toSql(inList, { dialect, tables, placeholder: (n) => mark + (n + 2) });
    const query = `select id from tasks where id > ${mark}1 and id < ${mark}2 and ${text}`;
    expect(idsOf(await db.query(query, [0, 3, ...values]))).toEqual([2]);
  });

  it('filters the side of a self-join that its alias names', async () => {
    const { text, values } = toSql(inList, { dialect, tables, alias: 'next' });
    const query = `select tasks.id from tasks join tasks "next" on "next".id = tasks.id + 1 where ${text}`;
    expect(idsOf(await db.query(query, values))).toEqual([1, 2]);
  });

  it.each([
    ['tasks', undefined],
    ['tasks as myTask', 'myTask'],
  ])("lets Kysely's CamelCasePlugin change every name in a select from %s", async (from, alias) => {
    const kysely = kyselyOn(db, dialect, [new CamelCasePlugin()]);
    const tables = { Task: { table: 'tasks' }, List: { table: 'taskLists' } };
    const pick = (filter) =>
      kysely
        .selectFrom(from)
        .select('id')
        .where(toKysely(filter, { dialect, tables, alias }))
        .execute();
    expect(idsOf(await pick(byAuthor))).toEqual([1, 3]);
    expect(idsOf(await pick(inList))).toEqual([2, 3]);
  });
});

describe.each(only('PGlite'))('the planner of $name', ({ dialect, open }) => {
  let db;
  beforeAll(async () => {
    db = await open();
    await db.query(`create table tasks as select n as i, n::text as s, n::varchar(9) as v,
      md5(n::text)::uuid as u from generate_series(1, 10000) n`);
    for (const column of 'isvu') await db.query(`create index by_${column} on tasks (${column})`);
    await db.query('analyze tasks');
  });
  afterAll(() => db.close());

  it.each([
    ['integer', 'i', 'integer', [7, 8]],
    ['text', 's', 'string', ['7', '8']],
    ['varchar', 'v', 'string', ['7', '8']],
    ['uuid', 'u', 'uuid', [UUID, UUID.replace('a', 'b')]],
  ])('uses the index of a column of type %s for one value or two', async (_, column, type, two) => {
    for (const operands of [two.slice(1), two]) {
      const { text, values } = toSql(ofTask(isIn(column, type, operands)), { dialect, tables });
      const rows = await db.query(`explain select * from tasks where ${text}`, values);
      const plan = rows.map((row) => row['QUERY PLAN']).join('\n');
      expect(plan).toContain(`by_${column}`);
      expect(plan).toMatch(/Index Cond: .* = /);
    }
  });

  it.each([
    ['i', 'integer', Number],
    ['s', 'string', String],
  ])('looks up a list of related rows once, by the column %s', async (to, type, spell) => {
    const ids = Array.from({ length: 50 }, (_, index) => spell(index * 20 + 1));
    const link = { relation: 'twin', entity: 'Task', isMany: false, from: to, to, type };
    const filter = ofTask({ kind: 'related', ...link, condition: isIn(to, type, ids) });
    const { text, values } = toSql(filter, { dialect, tables });
    const rows = await db.query(
      `explain select * from tasks where ${text} order by u limit 5`,
      values,
    );
    const plan = rows.map((row) => row['QUERY PLAN']).join('\n');
    expect(plan).toContain('InitPlan');
    expect(plan).not.toContain('Nested Loop');
  });
});
