import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toPrisma } from 'fieldgate/prisma';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { databases } from '../fixtures/databases.js';
import { conditionsOn, disagreements } from '../fixtures/disagreements.js';
import { openPrisma } from '../fixtures/prisma.js';
import { setup } from '../fixtures/setup.js';
import { typeErrors } from '../fixtures/typeErrors.js';
import { quoteName } from '../generated/filters/tables.js';

const SCHEMA = `
  model Post {
    id BigInt @id
    ownerId Int? @map("owner_id")
    owner User? @relation(fields: [ownerId], references: [id])
    @@map("posts")
  }
  model User {
    id Int @id
    posts Post[]
    @@map("users")
  }`;
const models = { Post: { optional: ['ownerId'], bigInt: ['id'] }, User: {} };

const uuid = (digit) => `${digit.repeat(8)}-abcd-4ef0-8abc-${digit.repeat(12)}`;
const TIMES = [
  ...['0001-01-01T00:00Z', '1969-12-31T12:00Z', '2023-12-31T23:59:59.999Z', '2024-01-01T00:00Z'],
  ...['2024-01-01T00:00:00.001Z', '2024-01-01T12:00Z', '9999-12-31T23:59:59.999Z'],
].map((text) => new Date(text));

const HOURS = Array.from({ length: 24 }, (_, hour) => new Date(Date.UTC(2024, 0, 1, hour + 1)));
const LONG_LISTS = [{ v: { in: HOURS } }, { v: { notIn: HOURS } }];

// The type of a property, what its rows hold, and operands.
const DAYS = ['date', ['1969-12-31', '2024-01-01', '2024-01-02'], TIMES];
const SECONDS = ['date', ['2024-01-01 00:00:00', '2024-01-01 12:00:00'], TIMES];
const MICROS = ['date', ['2024-01-01 00:00:00.0004', '2024-01-01 11:59:59.9996'], TIMES];
const DECIMALS = ['number', ['0.10', '7'], [0.1, 0.104, 7]];

/** A model's name, its field, the column's type, and the values. */
const COLUMNS = {
  postgres: [
    ['day', 'DateTime? @db.Date', 'date', ...DAYS],
    ['second', 'DateTime? @db.Timestamp(0)', 'timestamp(0)', ...SECONDS],
    ['micro', 'DateTime? @db.Timestamptz(6)', 'timestamptz(6)', ...MICROS],
    ['price', 'Decimal? @db.Decimal(10, 2)', 'numeric(10, 2)', ...DECIMALS],
    ['ratio', 'Float?', 'float8', 'number', ['0.3', '0.30000000000000004'], [0.1 + 0.2, 1e21]],
    [
      'word',
      'String? @db.VarChar(3)',
      'varchar(3)',
      'string',
      ['ann', 'Ann'],
      ['ann', 'Ann', 'anna'],
    ],
    [
      'key',
      'String? @db.Uuid',
      'uuid',
      'uuid',
      [uuid('a'), uuid('1')],
      [uuid('A'), uuid('1'), 'abc'],
    ],
  ],
  mysql: [
    ['day', 'DateTime? @db.Date', 'date', ...DAYS],
    ['second', 'DateTime? @db.DateTime(0)', 'datetime', ...SECONDS],
    ['micro', 'DateTime? @db.DateTime(6)', 'datetime(6)', ...MICROS],
    ['price', 'Decimal? @db.Decimal(10, 2)', 'decimal(10, 2)', ...DECIMALS],
    [
      'tiny',
      'Int? @db.UnsignedTinyInt',
      'tinyint unsigned',
      'integer',
      [0, 255],
      [-1, 0, 255, 256],
    ],
  ],
  sqlite: [
    [
      'second',
      'DateTime?',
      'datetime',
      'date',
      ['2024-01-01T00:00:00.000+00:00', '2024-01-01T12:00:00.000+00:00'],
      TIMES,
    ],
    ['price', 'Decimal?', 'decimal', ...DECIMALS],
  ],
};

async function filterOf(condition) {
  let filter;
  const { access, run } = await setup({
    sdl: `type Query { post: Post @public }
      type Post @customAccess(check: "rule", entity: "Post") { id: ID }`,
    rootValue: {
      async post(_, context, info) {
        filter = await (await access.scope(context, info)).filter('Post');
      },
    },
    entities: {
      User: { load: () => [], properties: { id: 'integer' } },
      Post: {
        load: () => [],
        properties: { id: 'integer', ownerId: 'integer' },
        relations: { owner: { entity: 'User', key: 'ownerId' } },
      },
    },
    checks: { rule: { where: () => condition } },
  });
  expect(await run('{ post { id } }')).toEqual({ data: { post: null } });
  return filter;
}

const whereOf = async (condition) => toPrisma(await filterOf(condition), models);
const upTo = (length) => Array.from({ length }, (_, index) => index);

describe.each(databases.filter(({ name }) => name !== 'PGlite'))('$name', ({ dialect, open }) => {
  let db, client;
  beforeAll(async () => {
    db = await open();
    await db.query('create table users (id integer primary key)');
    await db.query('create table posts (id bigint primary key, owner_id integer)');
    await db.query('insert into users values (7), (8)');
    await db.query('insert into posts values (1, 7), (2, 8), (3, null)');
    const more = COLUMNS[dialect].map(
      ([name, field]) => `model ${name}Row {\nid Int @id\nv ${field}\n}`,
    );
    client = await openPrisma(dialect, db.url, [SCHEMA, ...more].join('\n'));
  });
  afterAll(async () => (await client?.close(), db.close()));
  const ids = async (where, model = 'post') =>
    (await client.prisma[model].findMany({ where })).map(({ id }) => Number(id)).sort();

  it('counts a post with no owner among all posts but those of owner 7', async () => {
    expect(await ids(await whereOf({ ownerId: { not: 7 } }))).toEqual([2, 3]);
    expect(await ids(await whereOf({ NOT: { owner: { is: { id: 7 } } } }))).toEqual([2, 3]);
    expect(await ids({ NOT: await whereOf({ ownerId: 7 }) })).toEqual([2, 3]);
  });

  it.each([false, true])('keeps %s wherever it is nested', async (condition) => {
    const where = await whereOf(condition);
    const [same, opposite] = condition ? [[1, 2, 3], []] : [[], [1, 2, 3]];
    for (const nested of [where, { AND: [where] }, { OR: [where] }, { ...where, id: { gt: 0 } }]) {
      expect(await ids(nested)).toEqual(same);
    }
    expect(await ids({ ...where, AND: [] })).toEqual(same);
    expect(await ids({ NOT: where })).toEqual(opposite);
    expect(await ids({ OR: [where, { id: 1 }] })).toEqual(condition ? same : [1]);
    expect(await ids({ posts: { some: where } }, 'user')).toEqual(condition ? [7, 8] : []);
    expect(await ids({ posts: { every: where } }, 'user')).toEqual(condition ? [7, 8] : []);
    expect(await ids({ posts: { none: where } }, 'user')).toEqual(condition ? [] : [7, 8]);
  });

  it("takes integers outside a column's range", async () => {
    expect(await ids(await whereOf({ ownerId: { in: [7, 2 ** 31] } }))).toEqual([1]);
    expect(await ids(await whereOf({ ownerId: { lt: 2 ** 40 } }))).toEqual([1, 2]);
    expect(await ids(await whereOf({ id: { not: 2n ** 63n } }))).toEqual([1, 2, 3]);
  });

  it('is refused, and repeats no row, when a list is too long for the database', async () => {
    const found = ids({ OR: [await whereOf({ id: { in: upTo(40_000) } }), { ownerId: 7 }] });
    if (dialect === 'mysql') expect(await found).toEqual([1, 2, 3]);
    else await expect(found).rejects.toMatchObject({ code: 'P2029' });
  });

  it.each(COLUMNS[dialect])(
    'agrees with the guard on a %s: %s',
    async (name, _field, sqlType, type, values, operands) => {
      const table = quoteName(dialect, `${name}Row`);
      const tuples = [...values.map((value) => `'${value}'`), 'null'].map(
        (value, id) => `(${id}, ${value})`,
      );
      await db.query(`create table ${table} (id integer, v ${sqlType})`);
      await db.query(`insert into ${table} values ${tuples}`);
      const model = client.prisma[`${name}Row`];
      const load = (ids) => model.findMany({ where: { id: { in: ids.map(Number) } } });
      const found = await disagreements({
        entity: { load, properties: { id: 'integer', v: type } },
        ids: [...tuples.keys()],
        conditions: [...conditionsOn(type, operands), ...(name === 'day' ? LONG_LISTS : [])],
        select: (filter) =>
          model.findMany({ where: toPrisma(filter, { Row: { optional: ['v'] } }) }),
      });
      expect(found).toEqual([]);
    },
  );

  it.runIf(dialect === 'sqlite')("fits the generated client's types", () => {
    writeFileSync(
      join(client.root, 'use.ts'),
      `import { toPrisma } from 'fieldgate/prisma';
      import type { PrismaClient } from './client/client.js';
      declare const prisma: PrismaClient;
      const where = toPrisma({ entity: 'Post', condition: true }, { Post: {} });
      await prisma.post.findMany({ where });
      await prisma.post.findUnique({ where: { ...where, id: 1 } });
      await prisma.user.count({ where: { posts: { some: { AND: [where] } } } });`,
    );
    expect(typeErrors(client.root)).toEqual([]);
  });
});

it('refuses 100,000 ids', async () => {
  await expect(whereOf({ id: { in: upTo(100_000) } })).rejects.toThrow('has 100000 values');
});

it('names a missing model and an unknown option', async () => {
  const filter = await filterOf({ owner: { is: true } });
  expect(() => toPrisma(filter, { Post: {} })).toThrow('the models lack "User"');
  expect(() => toPrisma(filter, { Post: { bigint: [] } })).toThrow('Did you mean "bigInt"?');
});

it('refuses to compare a field that is listed as inexact, and still tests it for null', async () => {
  const listed = { ...models, Post: { ...models.Post, inexact: ['ownerId'] } };
  for (const condition of [
    { ownerId: 7 },
    { NOT: { ownerId: { gt: 7 } } },
    { owner: { is: { id: { gt: 7 } } } },
  ]) {
    const filter = await filterOf(condition);
    expect(() => toPrisma(filter, listed)).toThrow(
      'toPrisma: the filter compares "ownerId", which its model lists as "inexact".',
    );
  }
  const isNull = await filterOf({ ownerId: { isNull: true } });
  expect(toPrisma(isNull, listed)).toEqual({ AND: [{ ownerId: null }] });
});
