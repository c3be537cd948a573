import { drizzle as onLibsql } from 'drizzle-orm/libsql';
import * as my from 'drizzle-orm/mysql-core';
import { drizzle as onMysql } from 'drizzle-orm/mysql2';
import { drizzle as onPg } from 'drizzle-orm/node-postgres';
import * as pg from 'drizzle-orm/pg-core';
import * as lite from 'drizzle-orm/sqlite-core';
import { toDrizzle } from 'fieldgate/drizzle';
import { toKysely } from 'fieldgate/kysely';
import { toPrisma } from 'fieldgate/prisma';
import { toSql } from 'fieldgate/sql';
import * as kysely from 'kysely';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { mapValues, quoteName } from '../generated/filters/tables.js';
import { databases } from '../fixtures/databases.js';
import { drizzleConfig } from '../fixtures/drizzle.js';
import { openPrisma } from '../fixtures/prisma.js';
import { setup } from '../fixtures/setup.js';
import { GROUP_ROLES, member, tenants, tenantsOnYoga } from '../fixtures/tenants.js';

const range = (length) => Array.from({ length }, (_, index) => index);

/** Project 12000 and organisation 100 are gone. */
const ROWS = {
  Org: range(100).map((id) => ({ id })),
  Project: range(12_000).map((id) => ({ id, orgId: id % 101 })),
  Task: range(12_002).map((id) => ({ id, projectId: id === 12_001 ? null : id, clientId: null })),
};
const COLUMNS = mapValues(ROWS, ([row]) => Object.keys(row));
const TABLES = mapValues(ROWS, (_, table) => ({ table }));

const MODELS = `
  model Org {
    id Int @id
    projects Project[]
  }
  model Project {
    id Int @id
    orgId Int?
    org Org? @relation(fields: [orgId], references: [id])
    tasks Task[]
  }
  model Task {
    id Int @id
    projectId Int?
    project Project? @relation(fields: [projectId], references: [id])
  }`;

/** The filter that a resolver gets for `Task`, whose rule is `{ HAS: 'read' }`. */
async function filterFor(user, { roles = [], taskIn = 'project' } = {}) {
  const entity = (name, rest) => ({
    load: () => expect.unreachable(),
    properties: Object.fromEntries(COLUMNS[name].map((column) => [column, 'integer'])),
    ...rest,
  });
  const org = (key) => ({ entity: 'Org', key });
  let filter;
  const { access, run } = await setup({
    sdl: `type Query { probe: Int @public, task: Task }
      type Task @customAccess(check: "view", entity: "Task") { id: ID! }`,
    resolvers: {
      Query: {
        async probe(_, __, context, info) {
          filter = await (await access.scope(context, info)).filter('Task');
        },
      },
    },
    roles: [...GROUP_ROLES, ...roles],
    entities: {
      Org: entity('Org', { group: 'org' }),
      Project: entity('Project', { relations: { org: org('orgId') }, group: 'project', in: 'org' }),
      Task: entity('Task', {
        relations: { project: { entity: 'Project', key: 'projectId' }, client: org('clientId') },
        in: taskIn,
      }),
    },
    checks: { view: { where: () => ({ HAS: 'read' }) } },
  });
  expect(await run('{ probe }', user)).toEqual({ data: { probe: null } });
  return filter;
}

/** 9,998 projects, of which every tenth gives no role, and two organisations. */
const hasRoleIn = (id) => id < 9998 && id % 10 !== 0;
const BUSY = member(
  ...range(9998).map((id) => `project ${id}${hasRoleIn(id) ? ' guest' : ''}`),
  'org 3 auditor',
  'org 100 auditor',
);
const VISITOR = { id: 'visitor', groupType: 'project', scope: 'outsider', permissions: ['read'] };

const CASES = [
  { title: 'with roles in most', user: BUSY, opens: (id) => hasRoleIn(id) || id % 101 === 3 },
  {
    title: 'with an outsider role, and no role in any',
    user: member(...range(9999).map((id) => `project ${id}`), 'org 3 auditor'),
    roles: [VISITOR],
    opens: (id) => id >= 9999 || id % 101 === 3,
  },
  {
    title: 'with an outsider role, and roles in most',
    user: BUSY,
    roles: [VISITOR],
    opens: (id) => id >= 9998 || hasRoleIn(id) || id % 101 === 3,
  },
];

const DRIZZLE = {
  postgres: [onPg, pg.pgTable, pg.integer],
  sqlite: [onLibsql, lite.sqliteTable, lite.integer],
  mysql: [onMysql, my.mysqlTable, my.int],
};
const KYSELY = { postgres: 'Postgres', sqlite: 'Sqlite', mysql: 'Mysql' };

const idsOf = (rows) => rows.map(({ id }) => Number(id)).sort((a, b) => a - b);

describe.each(databases.filter(({ name }) => name !== 'PGlite'))(
  'the filter for 10,000 memberships, on $name',
  ({ dialect, open }) => {
    const quote = (name) => quoteName(dialect, name);
    let db, client;
    beforeAll(async () => {
      db = await open();
      for (const [entity, rows] of Object.entries(ROWS)) {
        const columns = COLUMNS[entity].map((name) => `${quote(name)} integer`);
        await db.query(`create table ${quote(entity)} (${columns}, primary key (id))`);
        const tuples = rows.map((row) => `(${Object.values(row).map(String)})`);
        await db.query(`insert into ${quote(entity)} values ${tuples}`);
      }
      if (dialect === 'postgres') await db.query('analyze');
      client = await openPrisma(dialect, db.url, MODELS);
    });
    afterAll(async () => {
      await client?.close();
      await db?.close();
    });

    const [connect, tableOf, integer] = DRIZZLE[dialect];
    const schema = mapValues(COLUMNS, (names, entity) =>
      tableOf(entity, Object.fromEntries(names.map((name) => [name, integer()]))),
    );
    const orm = () => connect(drizzleConfig(db.client, schema));
    const adapters = {
      toSql(filter) {
        const { text, values } = toSql(filter, { dialect, tables: TABLES });
        return db.query(`select id from ${quote('Task')} where ${text}`, values);
      },
      "Drizzle's select": (filter) =>
        orm().select().from(schema.Task).where(toDrizzle(filter, schema)),
      "Drizzle's findMany": (filter) =>
        orm().query.Task.findMany({ where: toDrizzle(filter, schema) }),
      Kysely(filter) {
        const builder = new kysely.Kysely({ dialect: new kysely[`${KYSELY[dialect]}Dialect`]({}) });
        const where = toKysely(filter, { dialect, tables: TABLES });
        const { sql, parameters } = builder.selectFrom('Task').select('id').where(where).compile();
        return db.query(sql, [...parameters]);
      },
    };
    const viaPrisma = (filter) => {
      const models = {
        Task: { optional: ['projectId'] },
        Project: { optional: ['orgId'] },
        Org: {},
      };
      return client.prisma.task.findMany({ where: toPrisma(filter, models), select: { id: true } });
    };

    it.each(CASES)('picks the right rows $title', async ({ user, roles, opens }) => {
      expect(user.memberships).toHaveLength(10_000);
      const filter = await filterFor(user, { roles });
      const expected = range(12_000).filter(opens);
      for (const [name, select] of Object.entries(adapters))
        expect(idsOf(await select(filter)), name).toEqual(expected);
      // Prisma takes 999 values in a query on SQLite.
      if (dialect === 'sqlite')
        await expect(viaPrisma(filter)).rejects.toMatchObject({ code: 'P2029' });
      else expect(idsOf(await viaPrisma(filter)), 'Prisma').toEqual(expected);
    });
  },
);

describe.each(['postgres', 'sqlite', 'mysql'])('one HAS, in the dialect %s', (dialect) => {
  async function subqueries(user, options) {
    const { text } = toSql(await filterFor(user, options), { dialect, tables: TABLES });
    return [...text.matchAll(/\bfrom ["`](\w+)/gi)].map(([, table]) => table);
  }
  const user = member('project 1 guest', 'project 2 lead', 'org 1 auditor', 'org 2 owner');

  it('reads each table on a path once, whatever the roles and memberships', async () => {
    expect(await subqueries(user)).toEqual(['Project', 'Org']);
    expect(await subqueries(BUSY, { roles: [VISITOR] })).toEqual(['Project', 'Org']);
  });

  it('makes a subquery for each path, and none for groups that grant nothing', async () => {
    const taskIn = ['project', 'client'];
    expect(await subqueries(user, { taskIn })).toEqual(['Project', 'Org', 'Org']);
    expect(await subqueries(member('project 1 guest'), { taskIn })).toEqual(['Project']);
  });
});

it.each([
  ['graphql-js', tenants, {}],
  ['Yoga with hideDenied', tenantsOnYoga, { hideDenied: true }],
  ['Yoga in the mode reject', tenantsOnYoga, { mode: 'reject' }],
])('looks into the memberships only for a rule about a group, on %s', async (_, start, guard) => {
  let reads = 0;
  const memberships = new Proxy(member('project 1 lead').memberships, {
    get: (list, key) => (reads++, list[key]),
  });
  const { run } = await start({
    sdl: `extend type Query { own: Int @permission(all: ["secret"]) @customAccess(check: "isAnn") }
      extend type Mutation { ping: Int @permission(all: ["secret"]) }`,
    resolvers: { Query: { own: () => 1 }, Mutation: { ping: () => 2 } },
    checks: { isAnn: ({ account }) => account.id === 'ann' },
    guard: { ...guard, account: () => ({ id: 'ann', roles: ['secret'], memberships }) },
  });

  expect(await run('{ own permissions { granted } }')).toEqual({
    data: { own: 1, permissions: { granted: ['secret'] } },
  });
  expect(await run('mutation { ping }')).toEqual({ data: { ping: 2 } });
  expect(reads).toBe(0);

  expect(await run('{ tasks { id } }')).toEqual({ data: { tasks: [{ id: '1' }] } });
  expect(reads).toBeGreaterThan(0);
});
