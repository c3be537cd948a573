import { createTester } from 'fieldgate/testing';
import { describe, expect, it } from 'vitest';
import { member, tenants } from '../fixtures/tenants.js';
import { admin, holding, setup, table, user } from '../fixtures/setup.js';

async function posts(sdl, { idFrom, ...options } = {}) {
  const asked = [];
  const store = table(
    [
      { id: 1, slug: 'one', authorId: 'ann' },
      { id: 2, slug: 'two', authorId: 'bob' },
    ],
    {
      properties: { id: 'integer', authorId: 'string' },
      idFrom: {
        slug: async ({ slug }) => (
          asked.push(slug),
          store.rows.find((row) => row.slug === slug)?.id
        ),
        ...idFrom,
      },
    },
  );
  const app = await setup({
    sdl: `type Query { post(id: ID!): Int @customAccess(check: "mine", entity: "Post") } ${sdl}`,
    entities: { Post: store.entity },
    checks: {
      own: { where: ({ account }) => ({ authorId: account.id }) },
      mine: ({ account, entity }) => entity.authorId === account.id,
    },
    rootValue: { post: 1, a: 1 },
    ...options,
  });
  const passes = async (call, caller = user('ann')) =>
    (await app.run(`{ a${call} }`, caller)).data.a === 1;
  return { ...app, ...store, asked, passes };
}

describe.each(['own', 'mine'])('idFrom with the check %s', (check) => {
  const rule = `@customAccess(check: "${check}", entity: "Post", idFrom: "slug")`;
  const field = `extend type Query { a(slug: String!): Int ${rule} }`;

  it('judges the row that it finds, and denies if there is none', async () => {
    const { passes } = await posts(field);
    const answers = ['one', 'two', 'none'].map((slug) => passes(`(slug: "${slug}")`));
    expect(await Promise.all(answers)).toEqual([true, false, false]);
  });

  it('asks once in an operation for the same arguments, and again in the next', async () => {
    const { run, rows, asked, passes } = await posts(field);
    await run('{ a(slug: "one") b: a(slug: "one") c: a(slug: "two") }', user('ann'));
    expect(asked).toEqual(['one', 'two']);
    [rows[0].slug, rows[1].slug] = ['two', 'one'];
    expect(await passes('(slug: "one")')).toBe(false);
  });

  it('answers can with max-age 0, or with an error if an argument is lacking', async () => {
    const { run } = await posts(field);
    const can = (args) =>
      run(
        `{ permissions { can(field: "Query.a", args: ${args}) { allowed maxAge } } }`,
        user('ann', 'admin'),
      );
    expect((await can('{ slug: "one" }')).data.permissions.can).toEqual({
      allowed: true,
      maxAge: 0,
    });
    expect((await can('{}')).errors).toEqual(['BAD_USER_INPUT permissions.can']);
  });
});

describe('idFrom', () => {
  const withFinder = (find, options = {}) =>
    posts('extend type Query { a: Int @customAccess(check: "own", entity: "Post", idFrom: "f") }', {
      idFrom: { f: find },
      ...options,
    });

  it.each([
    [[1], true],
    [[1, '1'], true],
    [[1, 2], false],
    [[1, null], false],
    [[], false],
    [null, false],
  ])('takes %j as %s', async (found, expected) => {
    const { passes, logs } = await withFinder(() => found);
    expect([await passes(''), logs]).toEqual([expected, []]);
  });

  it('is a fault if it throws or gives a row, and obeys the limit on ids', async () => {
    for (const find of [() => ({ id: 1 }), () => Promise.reject(new Error('down'))]) {
      const { run, logs } = await withFinder(find);
      expect((await run('{ a }', user('ann'))).errors).toEqual([
        'The check "idFrom f of Post" failed. a',
      ]);
      expect(logs).toHaveLength(1);
    }
    const { run } = await withFinder(() => [1, 1, 1], { guard: { limits: { ids: 2 } } });
    expect((await run('{ a }', user('ann'))).errors).toEqual(['LIMIT_EXCEEDED a']);
  });

  it.each([
    ['@invalidates(entity: "Post", idFrom: "slug")', {}],
    ['', { 'Mutation.give': { _invalidates: { entity: 'Post', idFrom: 'slug' } } }],
  ])('has %s %j ask before the write, once with the rule', async (directive, rules) => {
    const app = await posts(
      `type Mutation { give(slug: String!): Int @customAccess(check: "own", entity: "Post", idFrom: "slug") ${directive} }`,
      {
        rules,
        resolvers: {
          Mutation: {
            give: () => (Object.assign(app.rows[0], { slug: 'new', authorId: 'bob' }), 1),
          },
        },
      },
    );
    const read = async () => (await app.run('{ post(id: 1) }', user('ann'))).data.post;
    expect(await read()).toBe(1);
    expect(await app.run('mutation { give(slug: "one") }', user('ann'))).toEqual({
      data: { give: 1 },
    });
    expect([await read(), app.asked]).toEqual([null, ['one']]);
  });

  it('names the row of a filter', async () => {
    const { unguarded, access, rows } = await posts(
      'type Mutation { give(slug: String!): Int @customAccess(check: "own", entity: "Post", idFrom: "slug") }',
    );
    const select = ({ condition }) =>
      rows
        .filter((row) => condition.values?.includes(row.authorId) ?? condition)
        .map(({ id }) => id);
    expect(
      await createTester(unguarded, access).assertFilter(user('bob'), 'Mutation.give', { select }),
    ).toEqual(['2']);
  });

  it.each([
    [
      '@customAccess(check: "own", entity: "Post", idFrom: "slag")',
      'unknown "idFrom" of Post: "slag". Did you mean "slug"?',
    ],
    ['@customAccess(check: "mine", idFrom: "slug")', '"idFrom" needs an "entity"'],
    [
      '@customAccess(check: "own", entity: "Post", idFrom: "slug", idArg: "id")',
      'give "idArg" or "idFrom", not both.',
    ],
    [
      '@customAccess(check: "own", entity: "Post", idFrom: "slug", optional: true)',
      '"optional" cannot go with "idFrom"',
    ],
    ['@customAccess(check: "mine", optional: true)', '"optional" needs an "entity"'],
    ['@public @invalidates(entity: "Post", idFrom: "slag")', 'Did you mean "slug"?'],
    [
      '@customAccess(check: "own", entity: "Post", optional: true)',
      'has no rule for a call without the optional id',
    ],
  ])('stops start-up for %s', async (rule, message) => {
    await expect(posts(`type Mutation { m(id: ID): Int ${rule} }`)).rejects.toThrow(message);
  });
});

it('refuses idFrom on a type, which has no arguments', async () => {
  await expect(
    posts('type Note @customAccess(check: "own", entity: "Post", idFrom: "slug") { n: Int }'),
  ).rejects.toThrow('Note: a type has no arguments for "idFrom".');
});

describe('optional', () => {
  const entry = 'check: "own", entity: "Post", optional: true';

  it.each([
    ['', true],
    ['(id: null)', true],
    ['(id: [])', true],
    ['(id: [null, 1])', true],
    ['(id: [null, 2])', false],
    ['(id: "")', false],
    ['(id: 77)', false],
  ])('takes the call a%s as %s, and so does can', async (call, expected) => {
    const { passes, run } = await posts(
      `extend type Query { a(id: [ID]): Int @public @customAccess(${entry}, idArg: "id") }`,
    );
    const { data } = await run(
      `{ permissions { can(field: "Query.a", args: {${call.slice(1, -1)}}) { allowed } } }`,
      user('ann'),
    );
    expect([await passes(call), data.permissions.can.allowed]).toEqual([expected, expected]);
  });

  it('passes a null property, and denies a missing one', async () => {
    const { run } = await posts(
      `extend type Query { notes: [Note] @public } type Note @customAccess(${entry}, idField: "postId") { n: Int }`,
      {
        rootValue: {
          notes: [
            { n: 1, postId: null },
            { n: 2 },
            { n: 3, postId: 1 },
            { n: 4, postId: [null, 2] },
          ],
        },
      },
    );
    expect((await run('{ notes { n } }', user('ann'))).data.notes).toEqual([
      { n: 1 },
      null,
      { n: 3 },
      null,
    ]);
  });

  it("does not stand for a root field's rule on its result type either", async () => {
    const sdl = `extend type Query { note: Note } type Note @customAccess(${entry}, idField: "postId") { n: Int }`;
    await expect(posts(sdl)).rejects.toThrow('Query.note: this root field has no rule.');
  });

  it('is neutral among alternatives, even for an admin', async () => {
    const { run } = await tenants({
      sdl: `extend type Query { a(id: ID): Int
        @anyAccess(rules: [{ all: ["read"], entity: "Task", optional: true }, { check: "no" }]) }`,
      checks: { no: () => false },
      resolvers: { Query: { a: () => 1 } },
    });
    for (const caller of [admin, member('project 1 guest')]) {
      expect((await run('{ a b: a(id: 1) }', caller)).data).toEqual({ a: null, b: 1 });
    }
  });

  it('is left out of a filter where the call can leave it out, and is an obstacle on a type', async () => {
    const app = await tenants({
      sdl: `extend type Query { rows(of: String!, idArg: String): String @public }
        extend type Task { up: Int @permission(all: ["write"], entity: "Project", idField: "upId", optional: true) }
        extend type Mutation { move(id: ID!, to: ID): Int @permission(all: ["read"], entity: "Task")
          @permission(all: ["write"], entity: "Project", idArg: "to", optional: true) }`,
      resolvers: {
        Query: {
          rows: async (_, { of, idArg }, context, info) =>
            (
              await (await app.access.scope(context, info)).filter(of, { idArg })
            ).condition.toString(),
        },
      },
    });
    expect(await app.run('{ rows(of: "Mutation.move", idArg: "id") }', holding('read'))).toEqual({
      data: { rows: 'true' },
    });
    expect((await app.run('{ rows(of: "Task.up") }', holding('read'))).errors[0]).toContain(
      'is about another row',
    );
  });
});

describe('with', () => {
  const sdl = (kind) => `type Query {
    a(id: ID = 1): Int @customAccess(check: "${kind}", entity: "Post", with: { level: 1, tags: ["x"] })
    b(id: ID = 1): Int @customAccess(check: "${kind}", entity: "Post", with: { tags: ["x"], level: 1 })
    c(id: ID = 1): Int @customAccess(check: "${kind}", entity: "Post", with: { level: 3 })
    d(id: ID = 1): Int @customAccess(check: "${kind}", entity: "Post") }`;

  it.each(['fn', 'condition'])(
    'gives a %s its params, and decisions vary by them',
    async (kind) => {
      const seen = [];
      const level = (params) => (seen.push(params), params.level ?? 9);
      const { run } = await setup({
        sdl: sdl(kind),
        rootValue: { a: 1, b: 1, c: 1, d: 1 },
        entities: {
          Post: table([{ id: 1, level: 2 }], { properties: { level: 'integer' } }).entity,
        },
        checks: {
          fn: ({ entity, params }) => entity.level >= level(params),
          condition: { where: ({ params }) => ({ level: { gte: level(params) } }) },
        },
      });
      expect((await run('{ a b c d }')).data).toEqual({ a: 1, b: 1, c: null, d: null });
      expect(seen).toEqual([{ level: 1, tags: ['x'] }, { level: 3 }, {}]);
      expect([...seen, seen[0].tags].every(Object.isFrozen)).toBe(true);
      expect((await run('{ d c b a }')).data).toEqual({ a: 1, b: 1, c: null, d: null });
    },
  );

  it.each([
    [{ at: new Date(0) }, '"with.at" must be'],
    [{ deep: [() => 1] }, '"with.deep[0]" must be text, a number, true, false or null.'],
    [{ big: 2 ** 60 }, '"with.big" is a number that cannot be held exactly. Put it in quotes.'],
    ['pro', 'expected keys and values'],
  ])('refuses %o', async (given, message) => {
    const rules = { 'Query.a': { _custom_access: { check: 'c', with: given } } };
    await expect(
      setup({ sdl: 'type Query { a: Int }', checks: { c: () => true }, rules }),
    ).rejects.toThrow(message);
  });
});
