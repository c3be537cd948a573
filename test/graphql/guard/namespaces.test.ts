import { setTimeout } from 'node:timers/promises';
import { createTester } from 'fieldgate/testing';
import { describe, expect, it } from 'vitest';
import { onEveryServer } from '../../conformance/servers.js';
import { fieldgate } from '../../fixtures/cli.js';
import { folder } from '../../fixtures/folder.js';
import { holding, setup, setupYoga, table, user } from '../../fixtures/setup.js';

const OWN = '@customAccess(check: "own", entity: "Post")';
const SDL = `
  type Query { post(id: ID!): Post }
  type Mutation { posts: PostOps @permission(all: ["write"]) }
  type PostOps {
    give(id: ID!, to: ID!): Post ${OWN} @invalidates(entity: "Post")
    remove(id: ID!): Post ${OWN} @invalidates(entity: "Post")
    log(text: String!, ms: Int = 0): Int @public
    must: Int! @permission(all: ["secret"])
    inner: InnerOps @public
  }
  type InnerOps { log(text: String!, ms: Int = 0): Int @public }
  type Post ${OWN} { id: ID, canRemove: Boolean @can(field: "PostOps.remove") }`;
const mutationNamespaces = ['PostOps', 'InnerOps'];
const ann = user('ann', 'write');

function blog(guard) {
  const [posts, written] = [table([{ id: 1, owner: 'ann' }]), []];
  const log = async (_ops, { text, ms }) => written.push(await setTimeout(ms, text));
  return {
    written,
    options: {
      sdl: SDL,
      resolvers: {
        Query: { post: (_root, { id }) => ({ id }) },
        Mutation: { posts: () => ({}) },
        PostOps: {
          give: async (_ops, { to }) =>
            Object.assign(posts.rows[0], { owner: await setTimeout(2, to) }),
          remove: () => posts.rows.pop(),
          inner: () => ({}),
          log,
        },
        InnerOps: { log },
      },
      entities: { Post: posts.entity },
      checks: { own: ({ account, entity }) => entity.owner === account.id },
      guard: { mutationNamespaces, ...guard },
    },
  };
}

onEveryServer((serve) => {
  it('a write in a namespace invalidates, hides its result, and can deny the next', async () => {
    const { run } = await serve(blog().options);
    expect((await run('{ post(id: 1) { id } }', ann)).errors).toBeUndefined();
    const query = 'mutation { posts { give(id: 1, to: "bo") { id } remove(id: 1) { id } } }';
    expect(await run(query, ann)).toEqual({
      data: { posts: { give: null, remove: null } },
      errors: ['FORBIDDEN posts.give', 'FORBIDDEN posts.remove'],
    });
    expect((await run('{ post(id: 1) { id } }', ann)).data).toEqual({ post: null });
    expect((await run('{ post(id: 1) { id } }', user('bo'))).data).toEqual({ post: { id: '1' } });
  });

  it('its writes run in the order in which they are written, at any depth', async () => {
    const { options, written } = blog();
    const { run } = await serve(options);
    await run(
      `mutation { posts {
        a: log(text: "a", ms: 9) inner { b: log(text: "b", ms: 6) c: log(text: "c", ms: 3) } d: log(text: "d")
      } }`,
      ann,
    );
    expect(written).toEqual(['a', 'b', 'c', 'd']);
  });

  it('it returns the row that it deleted', async () => {
    const { run } = await serve(blog().options);
    expect(await run('mutation { posts { remove(id: 1) { id } } }', ann)).toEqual({
      data: { posts: { remove: { id: '1' } } },
    });
  });
});

describe('a field of a namespace', () => {
  it('says that it ran if only its result is hidden', async () => {
    const { raw } = await setup(blog().options);
    const { errors } = await raw('mutation { posts { give(id: 1, to: "bo") { id } } }', ann);
    expect(errors[0].extensions).toEqual({ code: 'FORBIDDEN', mutationRan: true });
  });

  it('does not run after a non-null one has failed', async () => {
    const { options, written } = blog();
    const { run } = await setup(options);
    expect((await run('mutation { posts { must log(text: "a") } }', ann)).data).toEqual({
      posts: null,
    });
    await setTimeout(20);
    expect(written).toEqual([]);
  });

  it('can be asked about, and the way to it counts', async () => {
    const { run } = await setup(blog().options);
    const query = `{ post(id: 1) { canRemove }
      permissions { can(field: "PostOps.remove", args: { id: 1 }) { allowed } } }`;
    for (const [who, allowed] of [
      [ann, true],
      [user('ann'), false],
    ]) {
      expect((await run(query, who)).data).toEqual({
        post: { canRemove: allowed },
        permissions: { can: { allowed } },
      });
    }
  });

  it.each([{ mode: 'reject' }, { hideDenied: true }])(
    'is refused whole under %j',
    async (guard) => {
      const { options, written } = blog(guard);
      const { run } = await setupYoga(options);
      expect((await run('mutation { posts { log(text: "a") must } }', ann)).data).toBeUndefined();
      expect(written).toEqual([]);
    },
  );

  it('stays one for the tester', async () => {
    const { schema, access } = await setup(blog().options);
    const { run, matrix } = createTester(schema, access);
    expect(matrix()['PostOps.remove']).toMatchObject({ read: 'no', write: 'check' });
    expect((await run(ann, 'mutation { posts { remove(id: 1) { id } } }')).errors).toBeUndefined();
  });
});

describe("a namespace's next write, on Yoga,", () => {
  async function start() {
    let count = 0;
    const { run } = await setupYoga({
      sdl: `type Query type Mutation { ops: Ops @public, many: [Ops] @public }
        type Ops @public { add: Count!, odd: Int! @customAccess(check: "odd") }
        type Count { late: Int, secret: Int! @permission(all: ["secret"]) }`,
      resolvers: {
        Mutation: { ops: () => ({}), many: () => [{ odd: 0 }, { odd: 1 }] },
        Ops: { add: () => (count++, {}) },
        Count: { late: () => setTimeout(10).then(() => count) },
      },
      checks: { odd: ({ parent }) => parent.odd === 1 },
      guard: { mutationNamespaces: ['Ops'] },
    });
    return { run, count: () => count };
  }

  it('waits until the result before it is complete', async () => {
    const { data } = await (
      await start()
    ).run('mutation { ops { a: add { late } b: add { late } } }');
    expect(data.ops).toEqual({ a: { late: 1 }, b: { late: 2 } });
  });

  it('is not made if that result has nulled the namespace', async () => {
    const { run, count } = await start();
    expect((await run('mutation { ops { a: add { secret } b: add { late } } }')).data).toEqual({
      ops: null,
    });
    await setTimeout(20);
    expect(count()).toBe(1);
  });

  it('is made if only another row was nulled', async () => {
    expect((await (await start()).run('mutation { many { odd } }')).data).toEqual({
      many: [null, { odd: 1 }],
    });
  });
});

describe('a write with no rule', () => {
  const sdl = `type Query { a: Int @public } type Mutation { posts: PostOps @public }
    type PostOps { wipe(id: ID!): Int }`;

  it('stops start-up once its type is listed, or follows "unguarded"', async () => {
    const guard = { mutationNamespaces: ['PostOps'] };
    await expect(setup({ sdl, guard })).rejects.toThrow(
      'PostOps.wipe: this root field has no rule',
    );
    const { run } = await setup({
      sdl,
      rootValue: { posts: {} },
      guard: { ...guard, unguarded: 'deny' },
    });
    expect((await run('mutation { posts { wipe(id: 1) } }', holding())).errors).toEqual([
      'FORBIDDEN posts.wipe',
    ]);
  });

  it('gets a notice until then', async () => {
    const { access } = await setup({ sdl, strict: true });
    expect(access.notices).toMatchObject([
      { code: 'mutation-namespace', message: expect.stringContaining('add "PostOps"') },
    ]);
  });

  it('is found by the command', async () => {
    const check = (...flags) =>
      fieldgate(folder({ 'a.graphql': sdl }), 'check', '--schema', '@a.graphql', ...flags);
    expect(await check('--strict')).toMatchObject({
      code: 0,
      out: expect.stringContaining('[mutation-namespace]'),
    });
    expect(await check('--mutation-namespaces', 'PostOps')).toMatchObject({
      code: 1,
      out: expect.stringContaining('PostOps.wipe: this root field has no rule'),
    });
  });

  it('is not hidden by a mistyped name', async () => {
    await expect(setup({ sdl, guard: { mutationNamespaces: ['PostOp'] } })).rejects.toThrow(
      'mutationNamespaces "PostOp" is no object type below the root. Did you mean "PostOps"?',
    );
  });
});
