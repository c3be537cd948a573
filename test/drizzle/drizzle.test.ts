import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eq, or } from 'drizzle-orm';
import { drizzle as onSqlite } from 'drizzle-orm/libsql';
import * as pg from 'drizzle-orm/pg-core';
import { drizzle as onPglite } from 'drizzle-orm/pglite';
import * as sqlite from 'drizzle-orm/sqlite-core';
import { drizzleEntity, toDrizzle } from 'fieldgate/drizzle';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { isIn, related } from '../../src/condition/Predicate.js';
import { databases } from '../fixtures/databases.js';
import { drizzleConfig, isDrizzle1 } from '../fixtures/drizzle.js';
import { scratch } from '../fixtures/page.js';
import { setup, user } from '../fixtures/setup.js';
import { typeErrors } from '../fixtures/typeErrors.js';

const UUID = 'abcdef01-2345-4789-abcd-ef0123456789';
const many = Array.from({ length: 100_000 }, (_, index) => index + 3);
const idsOf = (rows) => rows.map(({ id }) => Number(id)).sort();

const sdl = `
  type Query {
    tasks: [Task!]! @public
    title(id: ID!): String @customAccess(check: "own", entity: "Task")
  }
  type Mutation {
    lockAll: Boolean @public
    deleteAll: Boolean @public
  }
  type Task @customAccess(check: "own", entity: "Task") { id: ID! }`;

describe.each([
  {
    name: 'PGlite',
    drizzle: onPglite,
    table: pg.pgTable,
    ...{ integer: pg.integer, text: pg.text, uuid: pg.uuid, json: pg.json, flag: pg.boolean },
  },
  {
    name: 'SQLite',
    drizzle: onSqlite,
    table: sqlite.sqliteTable,
    ...{ integer: sqlite.integer, text: sqlite.text, uuid: sqlite.text },
    json: () => sqlite.text({ mode: 'json' }),
    flag: () => sqlite.integer({ mode: 'boolean' }),
  },
])('Drizzle on $name', ({ name, drizzle, table, integer, text, uuid, json, flag }) => {
  const orgs = table('orgs', { key: uuid().primaryKey(), slug: text() });
  const tasks = table('tasks', {
    id: integer().primaryKey(),
    authorId: integer('author_id'),
    parentId: integer('parent_id'),
    locked: flag(),
    state: text({ enum: ['open', 'done'] }),
    extra: json(),
  });
  const { open } = databases.find((each) => each.name === name);
  const int = name === 'SQLite' && !isDrizzle1 ? BigInt : Number;
  let database, db, queries;

  async function create() {
    const database = await open();
    await database.query('create table orgs (key uuid primary key, slug text)');
    await database.query(`create table tasks (id integer primary key, author_id integer,
      parent_id integer, locked boolean, state text, extra json)`);
    return database;
  }

  beforeAll(async () => {
    database = await create();
    db = drizzle({ client: database.client, logger: { logQuery: (query) => queries.push(query) } });
    await database.query(`insert into orgs values ('${UUID}', 'acme')`);
  });
  beforeEach(async () => {
    queries = [];
    await database.query('delete from tasks');
    await database.query(`insert into tasks values (1, 7, null, false, 'open', '{}'),
      (2, 8, 1, false, 'done', null), (3, 7, 2, false, null, null), (4, null, 9, false, null, null)`);
  });
  afterAll(() => database.close());

  async function serve(options, where = ({ account }) => ({ authorId: account.id })) {
    const filtered = (resolve) => async (_root, _args, context, info) => {
      const scope = await app.access.scope(context, info);
      return resolve(toDrizzle(await scope.filter('Task'), { Task: tasks }), scope);
    };
    const app = await setup({
      sdl,
      entities: { Task: drizzleEntity(db, tasks, options) },
      checks: { own: { where } },
      cacheContexts: { tenant: ({ tenant }) => tenant },
      resolvers: {
        Query: {
          title: () => 'Title',
          tasks: filtered(async (visible, scope) =>
            scope.prime('Task', await db.select().from(tasks).where(visible).orderBy(tasks.id)),
          ),
        },
        Task: { id: ({ id }) => String(id) },
        Mutation: {
          lockAll: filtered(
            async (visible) => !!(await db.update(tasks).set({ locked: true }).where(visible)),
          ),
          deleteAll: filtered(async (visible) => !!(await db.delete(tasks).where(visible))),
        },
      },
    });
    return app;
  }
  const allowed = { data: { title: 'Title' } };
  const denied = { data: { title: null }, errors: ['FORBIDDEN title'] };

  it('loads each row that exists once, as Drizzle reads it', async () => {
    expect(await drizzleEntity(db, tasks).load(['1', '1', '99'])).toEqual([
      { id: int(1), authorId: int(7), parentId: null, locked: false, state: 'open', extra: {} },
    ]);
  });

  it('guards a field by the row that it loads', async () => {
    const { run } = await serve();
    expect(await run('{ title(id: 1) }', user(7))).toEqual(allowed);
    expect(await run('{ title(id: 2) }', user(7))).toEqual(denied);
  });

  it('filters a list and judges its primed rows with one query', async () => {
    const { run } = await serve();
    expect(await run('{ tasks { id } }', user(7))).toEqual({
      data: { tasks: [{ id: '1' }, { id: '3' }] },
    });
    expect(queries).toHaveLength(1);
  });

  it.each(['abc', '1.5', '', '4294967297', '9'.repeat(30)])(
    'takes the id "%s" for a missing row, and still loads the rest of its batch',
    async (id) => {
      const { run, logs } = await serve();
      expect(await run(`{ title(id: "${id}") mine: title(id: 1) }`, user(7))).toEqual({
        data: { title: null, mine: 'Title' },
        errors: denied.errors,
      });
      expect(logs).toEqual([]);
    },
  );

  it('loads by the primary key, or by the column that the option "id" names', async () => {
    const rows = [{ key: UUID, slug: 'acme' }];
    const byKey = drizzleEntity(db, orgs, { types: { key: 'uuid' } });
    expect(byKey.id).toBe('key');
    expect(await byKey.load(['abc', UUID.toUpperCase()])).toEqual(rows);
    const bySlug = drizzleEntity(db, orgs, { id: 'slug' });
    expect(await bySlug.load(['acme', 'a\0', '\ud800'])).toEqual(rows);
    expect(await bySlug.load(['ACME'])).toEqual([]);
  });

  it('keeps a row for its maxAge, until it is invalidated', async () => {
    const { run, access } = await serve({ maxAge: 300 });
    expect(await run('{ title(id: 1) }', user(7))).toEqual(allowed);
    await database.query('update tasks set author_id = 8');
    expect(await run('{ title(id: 1) }', user(7))).toEqual(allowed);
    expect(queries).toHaveLength(1);
    await access.invalidate(['Task:1']);
    expect(await run('{ title(id: 1) }', user(7))).toEqual(denied);
  });

  it('declares each column of a known type as a property', () => {
    expect(drizzleEntity(db, tasks).properties).toEqual({
      id: 'integer',
      authorId: 'integer',
      parentId: 'integer',
      locked: 'boolean',
      state: { enum: ['open', 'done'] },
    });
  });

  it('lets a condition use only the columns that "properties" lists', async () => {
    const options = { properties: ['authorId'] };
    expect(await (await serve(options)).run('{ title(id: 1) }', user(7))).toEqual(allowed);
    const { run, logs } = await serve(options, () => ({ locked: false }));
    expect((await run('{ title(id: 1) }', user(7))).data).toEqual({ title: null });
    expect(logs.join()).toContain('locked');
  });

  it.each([
    [{ properties: ['authorID'] }, 'has no column "authorID"'],
    [{ properties: ['extra'] }, 'the type of the column "extra" of "tasks" is not known'],
    [{ id: 'key' }, 'has no column "key"'],
    [{ maxage: 1 }, 'maxage'],
  ])('refuses the options %j', (options, message) => {
    expect(() => drizzleEntity(db, tasks, options)).toThrow(message);
  });

  it('loads from the database that "db" gives, and never mixes two in the cache', async () => {
    const second = await create();
    try {
      await second.query('insert into tasks (id, author_id) values (1, 8)');
      const dbs = { a: db, b: drizzle({ client: second.client }) };
      for (const [varyBy, loads] of [
        [undefined, 2],
        [['tenant'], 1],
      ]) {
        queries = [];
        const { run } = await serve({ db: ({ tenant }) => dbs[tenant], maxAge: 300, varyBy });
        const ask = (tenant) => run('{ title(id: 1) }', user(7), {}, { tenant });
        expect([await ask('a'), await ask('b'), await ask('a')]).toEqual([
          allowed,
          denied,
          allowed,
        ]);
        expect(queries).toHaveLength(loads);
      }
    } finally {
      await second.close();
    }
  });

  it('does not fall back on its first argument when "db" gives nothing', async () => {
    const { load } = drizzleEntity(db, tasks, { db: () => undefined });
    await expect(load(['1'], {})).rejects.toThrow('the option "db" must return a Drizzle database');
  });

  it.each([
    ['a property', { authorId: 7 }, [1, 3]],
    ['a relation to the same table', { parent: { is: { authorId: 7 } } }, [2]],
    ['the complement of a relation', { NOT: { parent: { is: { authorId: 7 } } } }, [1, 3, 4]],
    ['100,000 ids', { id: { in: many } }, [3, 4]],
    ['nothing', false, []],
  ])('updates and deletes just the rows that match %s', async (_name, condition, ids) => {
    const relations = { parent: { entity: 'Task', key: 'parentId' } };
    const { run } = await serve({ relations }, () => condition);
    expect(idsOf((await run('{ tasks { id } }', user(7))).data.tasks)).toEqual(ids);
    expect(await run('mutation { lockAll }', user(7))).toEqual({ data: { lockAll: true } });
    expect(idsOf((await db.select().from(tasks)).filter((row) => row.locked))).toEqual(ids);
    expect(await run('mutation { deleteAll }', user(7))).toEqual({ data: { deleteAll: true } });
    expect(idsOf(await db.select().from(tasks))).toEqual(
      [1, 2, 3, 4].filter((id) => !ids.includes(id)),
    );
  });

  describe('in findMany', () => {
    const tables = { Task: tasks };
    const link = {
      relation: 'parent',
      entity: 'Task',
      from: 'parentId',
      to: 'id',
      type: 'integer',
    };
    const filter = { entity: 'Task', condition: related(link, isIn('authorId', 'integer', [7])) };
    const query = () => drizzle(drizzleConfig(database.client, { tasks, orgs })).query;

    it('takes a filter as the whole where', async () => {
      expect(idsOf(await query().tasks.findMany({ where: toDrizzle(filter, tables) }))).toEqual([
        2,
      ]);
    });

    it('takes a filter beside other conditions', async () => {
      const visible = toDrizzle(filter, tables);
      const where = isDrizzle1 ? { OR: [visible, { id: 4 }] } : or(visible, eq(tasks.id, 4));
      expect(idsOf(await query().tasks.findMany({ where }))).toEqual([2, 4]);
    });

    it('takes a filter for the table that a callback is given', async () => {
      const RAW = (table) => toDrizzle(filter, { Task: isDrizzle1 ? table : tasks });
      expect(idsOf(await query().tasks.findMany({ where: isDrizzle1 ? { RAW } : RAW }))).toEqual([
        2,
      ]);
    });

    it.runIf(isDrizzle1)(
      'fails, and gives no row, as a RAW that cannot know the alias',
      async () => {
        const where = { RAW: toDrizzle(filter, tables) };
        await expect(async () => query().tasks.findMany({ where })).rejects.toThrow('Failed query');
      },
    );

    it.runIf(isDrizzle1)("refuses another table's filter", async () => {
      const where = toDrizzle({ entity: 'Task', condition: true }, tables);
      await expect(async () => query().orgs.findMany({ where })).rejects.toThrow(
        'the filter picks rows of "Task", but the query reads the table "orgs"',
      );
    });
  });

  it('loads 100,000 ids', async () => {
    const rows = await drizzleEntity(db, tasks).load([...many, 1].map(String));
    expect(idsOf(rows)).toEqual([1, 3, 4]);
  });
});

it('types rows and conditions from the tables, with no cast', () => {
  const root = scratch();
  writeFileSync(
    join(root, 'app.ts'),
    `import * as orm from 'drizzle-orm';
    import * as my from 'drizzle-orm/mysql-core';
    import * as pg from 'drizzle-orm/pg-core';
    import * as lite from 'drizzle-orm/sqlite-core';
    import { boolean, integer, json, pgTable, serial, text, uuid } from 'drizzle-orm/pg-core';
    import { drizzle } from 'drizzle-orm/pglite';
    import { type Condition, createAccess } from 'fieldgate';
    import { drizzleEntity, toDrizzle } from 'fieldgate/drizzle';
    import type { GraphQLResolveInfo } from 'graphql';

    const db = drizzle();
    const orgs = pgTable('orgs', { id: uuid().primaryKey() });
    const projects = pgTable('projects', { id: serial().primaryKey(), orgId: uuid(), slug: text() });
    const tasks = pgTable('tasks', {
      id: serial().primaryKey(),
      projectId: integer().notNull(),
      authorId: integer(),
      locked: boolean().notNull(),
      state: text({ enum: ['open', 'done'] }),
      extra: json(),
    });
    const entities = {
      Org: drizzleEntity(db, orgs, { group: 'org' }),
      Project: drizzleEntity(db, projects, {
        maxAge: 300,
        properties: ['id', 'orgId'],
        relations: { org: { entity: 'Org', key: 'orgId' } },
        group: 'project',
        in: 'org',
      }),
      Task: drizzleEntity(db, tasks, {
        maxAge: 300,
        relations: { project: { entity: 'Project', key: 'projectId' } },
        in: ['project'],
      }),
    };
    const access = await createAccess({
      entities,
      checks: {
        editTask: {
          where: ({ account }) => ({
            OR: [{ HAS: 'edit any task' }, { HAS: 'edit own tasks', authorId: account.id, locked: false }],
          }),
        },
        isOpen: async ({ load }) => (await load('Task', 1))?.state === 'open',
      },
    });
    await createAccess({
      entities: {
        Task: drizzleEntity(db, tasks, {
          properties: ['id', 'locked'],
          tags: (row) => ['Project:' + row.projectId.toFixed()],
          db: (context) => context.db,
        }),
        Project: drizzleEntity(db, projects, { types: { slug: 'uuid' } }),
      },
      checks: {
        unlocked: { where: () => ({ locked: false }) },
        // @ts-expect-error
        unlisted: { where: () => ({ authorId: 1 }) },
      },
    });

    export async function list(context: object, info: GraphQLResolveInfo): Promise<{ locked: boolean }[]> {
      const scope = await access.scope(context, info);
      const visible = toDrizzle(await scope.filter('Task'), { Task: tasks, Project: projects, Org: orgs });
      return scope.prime('Task', await db.select().from(tasks).where(visible).limit(10));
    }

    type OfTask = Condition<typeof entities, 'Task'>;
    export const conditions: OfTask[] = [
      { state: 'open', project: { is: { org: { is: { id: 'a' } } } } },
      // @ts-expect-error
      { state: 'closed' },
      // @ts-expect-error
      { locked: { lt: true } },
      // @ts-expect-error
      { extra: 1 },
      // @ts-expect-error
      { project: { is: { slug: 'a' } } },
    ];
    // @ts-expect-error
    drizzleEntity(db, tasks, { properties: ['author'] });
    // @ts-expect-error
    drizzleEntity(db, orgs, { group: true });

    const { query } = drizzle(${isDrizzle1 ? '{ connection: {}, relations: orm.defineRelations({ tasks }) }' : '{ schema: { tasks } }'});
    let where = toDrizzle({ entity: 'Task', condition: true }, { Task: tasks });
    await query.tasks.findMany({ where });
    ${isDrizzle1 ? 'await query.tasks.findMany({ where: { AND: [where, { locked: false }] } });' : ''}
    where = orm.not(where);

    export const loadAny = <Of extends pg.AnyPgTable & { $inferSelect: object }>(table: Of): Promise<Of['$inferSelect'][]> =>
      drizzleEntity(db, table).load([]);

    type Same<A, B> = [A, B] extends [B, A] ? true : false;
    const inPg = drizzleEntity(db, pgTable('t', {
      id: pg.bigint({ mode: 'bigint' }), price: pg.numeric(), at: pg.timestamp({ mode: 'string' }), key: uuid(),
      name: pg.varchar(), labels: text().array(), counts: integer().array(), span: pg.interval(),
    })).properties;
    const inMy = drizzleEntity(db, my.mysqlTable('t', {
      id: my.int({ unsigned: true }), price: my.decimal(), at: my.datetime(), on: my.boolean(), year: my.year(),
    })).properties;
    const inLite = drizzleEntity(db, lite.sqliteTable('t', {
      id: lite.integer(), price: lite.real(), at: lite.integer({ mode: 'timestamp' }), data: lite.text({ mode: 'json' }),
    })).properties;
    const Linked = drizzleEntity(db, pgTable('t', { id: integer(), labels: text().array(), counts: integer().array() }), {
      properties: ['id', 'labels', 'counts'],
      relations: { tasks: { entity: 'Task', foreignKey: 'projectId', table: tasks } },
    });
    await createAccess({
      entities: { ...entities, Linked },
      checks: { mine: { where: () => ({ tasks: { some: { locked: false } } }) } },
    });
    export const lists: Same<
      typeof Linked.properties,
      { id: 'integer'; labels: { readonly list: 'string' }; counts: { readonly list: 'integer' } }
    > = true;
    type Shared = { id: 'integer'; price: 'number'; at: 'date' };
    export const same: [
      Same<typeof inPg, Shared & { key: 'uuid'; name: 'string' }>,
      Same<typeof inMy, Shared & { on: 'boolean' }>,
      Same<typeof inLite, Shared>,
    ] = [true, true, true];`,
  );
  expect(typeErrors(root)).toEqual([]);
});

it('loads a row by any spelling of its id that PostgreSQL takes', async () => {
  const [{ PGlite }, { drizzle }, core] = await Promise.all([
    import('@electric-sql/pglite'),
    import('drizzle-orm/pglite'),
    import('drizzle-orm/pg-core'),
  ]);
  const client = new PGlite();
  const key = 'aaaaaaaa-0000-4000-8000-000000000001';
  await client.exec(
    `CREATE TABLE spelt (id integer, key uuid); INSERT INTO spelt VALUES (7, '${key}')`,
  );
  const spelt = core.pgTable('spelt', { id: core.integer(), key: core.uuid() });
  for (const [id, spellings] of [
    ['id', ['+7', ' 7', '07']],
    ['key', [`{${key}}`, key.replaceAll('-', '')]],
  ]) {
    const { load } = drizzleEntity(drizzle({ client }), spelt, { id });
    for (const each of spellings) expect(await load([each]), each).toEqual([{ id: 7, key }]);
  }
  await client.close();
});
