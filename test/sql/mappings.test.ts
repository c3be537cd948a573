import { blob, customType, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { toDrizzle } from 'fieldgate/drizzle';
import { toKysely } from 'fieldgate/kysely';
import { toSql } from 'fieldgate/sql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { isIn, not, related } from '../../src/condition/Predicate.js';
import { databases } from '../fixtures/databases.js';
import { kyselyOn } from '../fixtures/kysely.js';

const link = { relation: 'project', entity: 'Project', isMany: false, type: 'integer' };
const inProject = (condition, ends) =>
  related({ ...link, from: 'projectId', to: 'id', ...ends }, condition);
const ofTask = (condition) => ({ entity: 'Task', condition });

const named = { Task: { table: 'tasks' }, Project: { table: 'projects' } };
const drizzled = {
  Task: sqliteTable('tasks', { id: integer(), projectId: integer(), title: text() }),
  Project: sqliteTable('projects', { id: integer() }),
};

describe.each([
  ['toSql', named, (filter, tables) => toSql(filter, { dialect: 'sqlite', tables })],
  ['toKysely', named, (filter, tables) => toKysely(filter, { dialect: 'sqlite', tables })],
  ['toDrizzle', drizzled, toDrizzle],
])('%s', (name, { Task, Project }, convert) => {
  it.each([true, false])("names the filter's own missing table, even for %s", (condition) => {
    expect(() => convert(ofTask(condition), { Project })).toThrow(
      `${name}: no table is given for the entity "Task".`,
    );
  });

  it('names the missing table of a relation, and suggests a near one', () => {
    expect(() => convert(ofTask(inProject(true)), { Task, Projects: Project })).toThrow(
      /no table is given for the entity "Project"\..*"Projects"/,
    );
  });

  it('does not take what every object inherits for a table', () => {
    expect(() => convert({ entity: 'constructor', condition: true }, { Task })).toThrow(
      'no table is given for the entity "constructor"',
    );
  });
});

const lacking = [
  ['in a comparison', not(isIn('owner', 'string', ['a'])), 'Task', 'owner'],
  ['in a test for null', { kind: 'null', property: 'owner', type: 'string' }, 'Task', 'owner'],
  ['that starts a relation', inProject(true, { from: 'listId' }), 'Task', 'listId'],
  ['that ends a relation', inProject(true, { to: 'code' }), 'Project', 'code'],
  ['that only the outer table has', inProject(isIn('title', 'string', ['a'])), 'Project', 'title'],
];

it.each(lacking)('toDrizzle names a missing column %s', (_name, condition, entity, column) => {
  expect(() => toDrizzle(ofTask(condition), drizzled)).toThrow(
    `toDrizzle: the table of "${entity}" has no column "${column}".`,
  );
});

const reversed = customType({
  dataType: () => 'text',
  toDriver: (value) => [...value].reverse().join(''),
});

it.each([
  ['a date in a text column', text(), 'date', 0],
  ['a bigint in a blob', blob({ mode: 'bigint' }), 'integer', 1],
  ['a custom column that changes its values', reversed(), 'string', 'ab'],
])('toDrizzle refuses %s on SQLite, and names it', (_name, column, type, value) => {
  const Task = sqliteTable('tasks', { odd: column });
  expect(() => toDrizzle(ofTask(isIn('odd', type, [value])), { Task })).toThrow('"odd" of "Task"');
});

// A column that these two are not told of is named like its property, so only the database can object.
describe.each(databases.filter(({ name }) => ['PGlite', 'SQLite'].includes(name)))(
  'a column that $name lacks',
  ({ dialect, open }) => {
    const options = { dialect, tables: named };
    let db;
    beforeAll(async () => {
      db = await open();
      await db.query('create table tasks (id integer, "projectId" integer, title text)');
      await db.query('create table projects (id integer)');
    });
    afterAll(() => db.close());

    it.each(lacking)(
      'fails the query, by name, for one %s',
      async (_name, condition, _, column) => {
        const { text, values } = toSql(ofTask(condition), options);
        const error = new RegExp(`column.*${column}`);
        await expect(db.query(`select id from tasks where ${text}`, values)).rejects.toThrow(error);
        const query = kyselyOn(db, dialect).selectFrom('tasks').select('id');
        await expect(query.where(toKysely(ofTask(condition), options)).execute()).rejects.toThrow(
          error,
        );
      },
    );
  },
);
