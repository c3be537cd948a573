import { expect, it, vi } from 'vitest';
import { holding, signal, table, user } from '../fixtures/setup.js';
import { onEveryServer } from './servers.js';

const POST = `
  type Query { post: Post }
  type Post @customAccess(check: "view", entity: "Post") { id: ID }`;
const post = { Query: { post: () => ({ id: 1 }) } };
const sees = async (run, caller) => (await run('{ post { id } }', caller)).data.post !== null;

onEveryServer((serve) => {
  it.each([
    ['parent', '', ({ account, parent }) => parent.id === account.id],
    ['parent, late', '', async (input) => (await null) ?? input.parent.id === input.account.id],
    ['entity', ', entity: "User"', ({ account, entity }) => entity.id === account.id],
  ])('an is-this-me check of the %s shows my phone only', async (_what, entity, isMe) => {
    const boss = { id: 'boss', phone: 'b' };
    const me = { id: 'me', phone: 'm', manager: boss };
    const { run } = await serve({
      sdl: `type Query @public { me: User, a: [User], b: [User] }
        type User { manager: User, phone: String @customAccess(check: "isMe"${entity}) }`,
      resolvers: { Query: { me: () => me, a: () => [me, boss], b: () => [boss, me] } },
      entities: { User: table([me, boss]).entity },
      checks: { isMe },
    });
    const [mine, hidden] = [{ phone: 'm' }, { phone: null }];
    const query = '{ me { phone manager { phone } } a { phone } b { phone } }';
    expect((await run(query, user('me'))).data).toEqual({
      me: { ...mine, manager: hidden },
      a: [mine, hidden],
      b: [hidden, mine],
    });
  });

  it('aliases with different arguments are decided each on its own', async () => {
    const { run } = await serve({
      sdl: 'type Query { n(n: Int): Int @customAccess(check: "odd") }',
      resolvers: { Query: { n: (_, { n }) => n } },
      checks: { odd: async ({ args }) => args.n % 2 === 1 },
    });
    expect((await run('{ a: n(n: 1) b: n(n: 2) c: n(n: 3) }')).data).toEqual({
      a: 1,
      b: null,
      c: 3,
    });
  });

  it.each(['role', 'row'])(
    'a mutation is denied if the one before took its %s away',
    async (what) => {
      const [caller, posts] = [holding('write'), table([{ id: 1, open: true }])];
      const { run } = await serve({
        sdl: `type Query type Mutation {
        edit(id: ID = 1): Int @permission(all: ["write"]) @customAccess(check: "open", entity: "Post")
        role: Int @public
        row: Int @public
      }`,
        resolvers: {
          Mutation: {
            edit: () => 1,
            role: () => void caller.roles.pop(),
            row: () => void (posts.rows[0].open = false),
          },
        },
        entities: { Post: posts.entity },
        checks: { open: ({ entity }) => entity.open },
      });
      expect(await run(`mutation { a: edit b: ${what} c: edit }`, caller)).toEqual({
        data: { a: 1, b: null, c: null },
        errors: ['FORBIDDEN c'],
      });
    },
  );

  it('operations that share a context share no account, row or decision', async () => {
    const posts = table([{ id: 1, owner: 'ann' }], { maxAge: 0 });
    const callers = ['ann', 'bo', 'ann'].map((id) => user(id));
    const { runIn } = await serve({
      sdl: POST,
      resolvers: post,
      guard: { account: async () => callers.shift() },
      entities: { Post: posts.entity },
      checks: { view: ({ account, entity }) => entity.owner === account.id },
    });
    const context = {};
    const run = (query) => runIn(context, query);
    expect(await Promise.all([sees(run), sees(run)])).toEqual([true, false]);
    posts.rows[0].owner = 'bo';
    expect(await sees(run)).toBe(false);
  });

  it('one user id in two tenants shares no decision', async () => {
    const { run } = await serve({
      sdl: POST,
      resolvers: post,
      entities: { Post: table([{ id: 1, tenant: 'a' }]).entity },
      checks: { view: ({ account, entity }) => entity.tenant === account.attributes.tenant },
    });
    const inTenant = (tenant) => ({ ...user('ann'), attributes: { tenant } });
    expect([await sees(run, inTenant('a')), await sees(run, inTenant('b'))]).toEqual([true, false]);
  });

  it('editors of their own posts are told apart, and editors of any post are not', async () => {
    const view = vi.fn(
      ({ account, entity }) => account.hasPermission('write') || entity.owner === account.id,
    );
    const entities = { Post: table([{ id: 1, owner: 'ann' }]).entity };
    const { run } = await serve({ sdl: POST, resolvers: post, entities, checks: { view } });
    const answers = [];
    for (const caller of [user('ann'), user('bo'), user('cy', 'write'), user('di', 'write')]) {
      answers.push(await sees(run, caller));
    }
    expect(answers).toEqual([true, false, true, true]);
    expect(view).toHaveBeenCalledTimes(3);
  });

  it('a denial for a missing entity goes once it is created, with no invalidation', async () => {
    const posts = table([]);
    const { run } = await serve({
      sdl: POST,
      resolvers: post,
      entities: { Post: posts.entity },
      checks: { view: ({ entity }) => entity.open },
    });
    expect(await sees(run)).toBe(false);
    posts.rows[0] = { id: 1, open: true };
    expect(await sees(run)).toBe(true);
  });

  it('a cached denial goes once the entity is published and invalidated', async () => {
    const posts = table([{ id: 1, open: false }]);
    const { run, access } = await serve({
      sdl: POST,
      resolvers: post,
      entities: { Post: posts.entity },
      checks: { view: ({ entity }) => entity.open },
    });
    expect(await sees(run)).toBe(false);
    posts.rows[0] = { id: 1, open: true };
    expect(await sees(run)).toBe(false);
    await access.invalidate(['Post:1']);
    expect(await sees(run)).toBe(true);
  });

  it('a result that an invalidation overtook is not served afterwards', async () => {
    const [posts, running, mayFinish] = [table([{ id: 1, open: true }]), signal(), signal()];
    const { run, access } = await serve({
      sdl: POST,
      resolvers: post,
      entities: { Post: posts.entity },
      checks: { view: ({ entity }) => (running.fire(), mayFinish.fired.then(() => entity.open)) },
    });
    const early = sees(run);
    await running.fired;
    posts.rows[0].open = false;
    await access.invalidate(['Post:1']);
    mayFinish.fire();
    expect([await early, await sees(run)]).toEqual([true, false]);
  });
});
