import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toPrisma } from 'fieldgate/prisma';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { databases } from '../fixtures/databases.js';
import { openPrisma } from '../fixtures/prisma.js';
import { setup } from '../fixtures/setup.js';
import { typeErrors } from '../fixtures/typeErrors.js';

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
    client = await openPrisma(dialect, db.url, SCHEMA);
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
