import { AccessResult } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { admin, holding, setup, setupYoga, table, user } from '../fixtures/setup.js';

const OWN = '{ check: "own", entity: "Post" }';
const VETO = '{ check: "veto", entity: "Post" }';
const WRITE = '{ all: ["write"] }';

async function posts(rules, { server = setup, sdl = '', ...options } = {}) {
  const rows = table(
    [
      { id: 1, authorId: 'ann', locked: false },
      { id: 2, authorId: 'bob', locked: false },
      { id: 3, authorId: 'ann', locked: true },
    ],
    { properties: { id: 'integer', authorId: 'string', locked: 'boolean' } },
  );
  const app = await server({
    sdl: `type Query { posts: [Post] @public  rows(partial: Boolean): String @public }
      type Mutation { edit(id: [ID!]!): Boolean @anyAccess(rules: [${rules}]) }
      type Post { id: ID!  body: String @anyAccess(rules: [${rules}])  canEdit: Boolean @can(field: "Mutation.edit") }
      ${sdl}`,
    entities: { Post: rows.entity },
    checks: {
      own: { where: ({ account }) => ({ authorId: account.id }) },
      veto: ({ entity }) => AccessResult.forbiddenIf(entity.locked),
      broken: () => JSON.parse('{'),
      prompt: () => AccessResult.neutral().withError({ code: 'TWO_FACTOR', message: 'Confirm.' }),
    },
    resolvers: {
      Query: {
        posts: () => rows.rows.map(({ id }) => ({ id, body: 'b' })),
        async rows(_, { partial }, context, info) {
          const scope = await app.access.scope(context, info);
          return scope.filter('Mutation.edit').then(
            ({ condition }) => JSON.stringify(condition.values ?? condition),
            async ({ message }) =>
              partial ? `${(await scope.filter('Post.body', { partial })).condition}` : message,
          );
        },
      },
      Mutation: { edit: () => true },
    },
    ...options,
  });
  const open = async (caller) => {
    const { data } = await app.run('{ posts { id body canEdit } }', caller);
    expect(data.posts.map(({ canEdit }) => Boolean(canEdit))).toEqual(
      data.posts.map(({ body }) => body !== null),
    );
    return data.posts.filter(({ body }) => body).map(({ id }) => Number(id));
  };
  const filter = async (caller, partial = false) =>
    (await app.run(`{ rows(partial: ${partial}) }`, caller)).data.rows;
  return { ...app, ...rows, open, filter };
}

describe('@anyAccess', () => {
  it('allows by the first entry that does, and asks no later one', async () => {
    const { open, filter, batches } = await posts([WRITE, OWN]);
    expect([await open(holding('write')), await filter(holding('write'))]).toEqual([
      [1, 2, 3],
      'true',
    ]);
    expect(batches).toEqual([]);
    expect([await open(user('ann')), await filter(user('ann'))]).toEqual([[1, 3], '["ann"]']);
    expect(batches).toEqual([['1', '2', '3']]);
    expect([await open(null), await filter(null)]).toEqual([[], 'false']);
  });

  it('lets an entry forbid only if it comes before the one that allows', async () => {
    expect(await (await posts([VETO, WRITE])).open(admin)).toEqual([1, 2]);
    expect(await (await posts([WRITE, VETO])).open(admin)).toEqual([1, 2, 3]);
  });

  it("does not let one id's neutral hide another's forbidden", async () => {
    const { run } = await posts([VETO, WRITE]);
    const edit = async (ids) => (await run(`mutation { edit(id: ${ids}) }`, admin)).data.edit;
    expect([await edit('[1, 2]'), await edit('[1, 3]'), await edit('["", 3]')]).toEqual([
      true,
      null,
      null,
    ]);
  });

  it('ends at a fault, and at a property that the object lacks', async () => {
    const broken = await posts(['{ check: "broken" }', WRITE]);
    expect((await broken.run('mutation { edit(id: 1) }', admin)).errors).toEqual([
      'The check "broken" failed. edit',
    ]);
    const lacking = await posts([WRITE], {
      sdl: `extend type Post { x: Int @anyAccess(rules: [{ check: "veto", entity: "Post", idField: "upId" }, ${WRITE}]) }`,
    });
    expect((await lacking.run('{ posts { x } }', admin)).errors).toHaveLength(3);
  });

  it('depends on every entry tried', async () => {
    const { run, open, rows, access } = await posts([VETO, WRITE]);
    const { data } = await run(
      '{ permissions { can(field: "Mutation.edit", args: { id: 1 }) { allowed cacheTags cacheContexts } } }',
      admin,
    );
    expect(data.permissions.can).toEqual({
      allowed: true,
      cacheTags: ['Post:1'],
      cacheContexts: ['user.permissions'],
    });
    rows[0].locked = true;
    await access.invalidate(['Post:1']);
    expect(await open(admin)).toEqual([2]);
  });

  it('gives each denied row its error, though the last entry is the same for all', async () => {
    const { run } = await posts([OWN, WRITE]);
    expect((await run('{ posts { body } }', user('bob'))).errors).toEqual([
      'FORBIDDEN posts.0.body',
      'FORBIDDEN posts.2.body',
    ]);
  });

  it("keeps the first error of the application's own, if no entry allows", async () => {
    const { run } = await posts(['{ check: "prompt" }', WRITE]);
    expect((await run('mutation { edit(id: 1) }', user('ann'))).errors).toEqual([
      'TWO_FACTOR edit',
    ]);
    expect(await run('mutation { edit(id: 1) }', admin)).toEqual({ data: { edit: true } });
  });

  it('is a filter unless a function matters for the caller', async () => {
    const obstacle =
      'filter("Mutation.edit"): the check "veto" on Mutation.edit is a function, and not a { where }.';
    const after = await posts([WRITE, VETO]);
    expect([await after.filter(admin), await after.filter(user('ann'))]).toEqual([
      'true',
      obstacle,
    ]);
    const before = await posts([VETO, WRITE]);
    expect([await before.filter(admin), await before.filter(admin, true)]).toEqual([
      obstacle,
      'true',
    ]);
  });

  it('hides and rejects only if permissions deny every entry', async () => {
    const lists = [WRITE, '{ any: ["secret"] }'];
    const errors = async (rules, guard, caller) =>
      (
        await (
          await posts(rules, { server: setupYoga, guard })
        ).run('mutation { edit(id: 1) }', caller)
      ).errors;
    // graphql 17 gives a second error, for the missing mutation type.
    expect(new Set(await errors(lists, { hideDenied: true }, user('ann')))).toEqual(
      new Set(['GRAPHQL_VALIDATION_FAILED']),
    );
    expect(await errors(lists, { hideDenied: true }, holding('secret'))).toBeUndefined();
    expect(await errors(lists, { mode: 'reject' }, user('ann'))).toEqual(['FORBIDDEN edit']);
    expect(
      await errors([WRITE, OWN], { hideDenied: true, mode: 'reject' }, user('ann')),
    ).toBeUndefined();
  });

  it('is repeatable, and is _any outside the schema', async () => {
    const own = { check: 'own', entity: 'Post' };
    const _any = [[{ all: ['secret'] }, own], [{ all: ['read'] }]];
    const { open } = await posts([WRITE], {
      rules: { 'Post.body': { _any }, 'Mutation.edit': { _any } },
    });
    expect(await open(user('ann', 'write', 'read'))).toEqual([1, 3]);
    expect(await open(user('ann', 'write', 'secret'))).toEqual([]);
  });

  it.each([
    [[], 'Mutation.edit: the list of alternatives is empty.'],
    [['{}'], 'alternative 1: an entry takes either "check", or "all" and "any", and has neither.'],
    [
      [WRITE, '{ check: "own", all: ["write"] }'],
      'alternative 2: an entry takes either "check", or "all" and "any", not both.',
    ],
    [['{ chek: "own" }'], 'Did you mean "check"?'],
    [['{ all: ["wriet"] }'], 'Did you mean "write"?'],
    [['{ check: "vetoo" }'], 'Did you mean "veto"?'],
    [['{ all: ["write"], with: { a: 1 } }'], 'unknown key "with"'],
  ])('stops start-up for %j', async (rules, message) => {
    await expect(posts(rules)).rejects.toThrow(message);
  });

  it('says that alternatives do not nest', async () => {
    const rules = { 'Post.body': { _any: [{ all: ['read'] }, { _any: [{ all: ['secret'] }] }] } };
    await expect(posts([WRITE], { rules })).rejects.toThrow(
      'Post.body, alternative 2: alternatives do not nest.',
    );
  });

  it("leaves alone the application's own directive of that name", async () => {
    const { run } = await setup({
      sdl: `directive @anyAccess(teams: [String]) on FIELD_DEFINITION
        type Query { a: Int @public @anyAccess(teams: ["x"]) }`,
      rootValue: { a: 1 },
    });
    expect(await run('{ a }')).toEqual({ data: { a: 1 } });
  });
});
