import { filterTypeOrm } from 'fieldgate/sql';
import { DataSource, EntitySchema } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { isIn } from '../../src/condition/Predicate.js';
import { databases } from '../fixtures/databases.js';

const Task = new EntitySchema({
  name: 'Task',
  tableName: 'tasks',
  columns: { id: { type: 'int', primary: true }, authorId: { type: 'int', name: 'author_id' } },
});
const tables = { Task: { table: 'tasks', columns: { authorId: 'author_id' } } };
const by = (...authors) => ({ entity: 'Task', condition: isIn('authorId', 'integer', authors) });
const idsOf = async (query) => (await query.getMany()).map(({ id }) => id).sort();

const servers = databases.filter(({ name }) => ['PostgreSQL', 'MariaDB'].includes(name));

describe.each(servers)('filterTypeOrm on $name', ({ dialect, open }) => {
  const options = { dialect, tables, entity: 'Task' };
  const tasks = (alias = 'task') => source.getRepository(Task).createQueryBuilder(alias);
  let db, source;
  beforeAll(async () => {
    db = await open();
    await db.query('create table tasks (id integer primary key, author_id integer)');
    await db.query('insert into tasks values (1, 7), (2, 8), (3, 7), (4, 9)');
    source = await new DataSource({ type: dialect, url: db.url, entities: [Task] }).initialize();
  });
  afterAll(() => source.destroy().finally(db.close));

  it('filters a query that has no condition', async () => {
    expect(await idsOf(filterTypeOrm(tasks(), by(7), options))).toEqual([1, 3]);
  });

  it.each([
    ['an orWhere', () => tasks().where('task.id = :id', { id: 2 }).orWhere({ id: 3 })],
    ['an "or" in one text', () => tasks().where('task.id = 2 or task.id = 3')],
  ])('filters both sides of %s', async (_name, start) => {
    const query = filterTypeOrm(start(), by(7), options);
    expect(await idsOf(query.clone())).toEqual([3]);
    expect(await query.getCount()).toBe(1);
  });

  it('keeps the values of two filters apart, also in pages', async () => {
    const query = tasks().innerJoin('Task', 'next', 'next.id = task.id + 1');
    filterTypeOrm(query, by(7), options);
    filterTypeOrm(query, by(9), { ...options, alias: 'next' });
    expect(await idsOf(query)).toEqual([3]);
    expect(await idsOf(query.take(1))).toEqual([3]);
  });

  it("keeps a subquery's values apart", async () => {
    const inner = filterTypeOrm(tasks('other').select('other.id - 1'), by(8), options);
    const query = filterTypeOrm(tasks().where(`task.id in (${inner.getQuery()})`), by(7), options);
    expect(await idsOf(query.setParameters(inner.getParameters()))).toEqual([1]);
  });

  it('filters an update', async () => {
    const query = tasks().update().set({ authorId: 8 }).where('id = 4').orWhere('id = 2');
    const { affected } = await filterTypeOrm(query, by(8), {
      ...options,
      alias: 'tasks',
    }).execute();
    expect(affected).toBe(1);
  });
});
