import { AccessResult } from 'fieldgate';
import { describe, expect, it, vi } from 'vitest';
import { holding, signal, table, user } from '../fixtures/setup.js';
import { onEveryServer } from './servers.js';

const STANDARD = `directive @authenticated on FIELD_DEFINITION | SCALAR
  directive @requiresScopes(scopes: [[String!]!]!) on FIELD_DEFINITION | OBJECT
  directive @policy(policies: [[String!]!]!) on FIELD_DEFINITION`;
const guard = { standardDirectives: 'enforce' };

const ORDER = 'enum Order { NAME  PAY @permission(all: ["secret"]) }';
const OWN = 'check: "own", entity: "Post"';
const [ann, bo] = [user('ann'), user('bo')];

/** Ann's post 1 and Bo's post 2, which a rule can find by their slugs. */
function blog() {
  const idFrom = { slug: async ({ slug }) => posts.rows.find((row) => row.slug === slug)?.id };
  const posts = table(
    [
      { id: 1, slug: 'a', owner: 'ann' },
      { id: 2, slug: 'b', owner: 'bo' },
    ],
    { idFrom },
  );
  const checks = {
    own: ({ account, entity }) => entity.owner === account.id,
    is: ({ account, params }) =>
      AccessResult.allowedIf(account.id === params.id).setCacheMaxAge(60),
  };
  return { posts, options: { entities: { Post: posts.entity }, checks } };
}

onEveryServer((serve) => {
  it.each([
    ['@anyAccess', `@anyAccess(rules: [{ all: ["secret"] }, { ${OWN} }])`],
    ['a rule with parameters', '@customAccess(check: "is", with: { id: "ann" })'],
    ['an optional rule', `@customAccess(${OWN}, idField: "id", optional: true)`],
    ['@requiresScopes', '@requiresScopes(scopes: [["posts"]])'],
    ['_role', '', { Post: { _role: 'write' } }],
  ])('%s on a type holds on every way to it', async (_form, rule, rules = {}) => {
    const [post, tag] = ['Post', 'Tag'].map((__typename) => ({ __typename, id: 1 }));
    const { run } = await serve({
      ...blog().options,
      sdl: `${STANDARD} type Query @public { node: Node  all: [[Any]] }
        interface Node { id: ID }  union Any = Post | Tag  type Tag { id: ID }
        type Post implements Node { id: ID }  ${rule && `extend type Post ${rule}`}`,
      resolvers: { Query: { node: () => post, all: () => [[Promise.resolve(post), tag]] } },
      rules,
      guard,
    });
    const query = '{ node { id } all { __typename } }';
    expect(await run(query, { ...user('ann', 'write'), scopes: ['posts'] })).toEqual({
      data: { node: { id: '1' }, all: [[{ __typename: 'Post' }, { __typename: 'Tag' }]] },
    });
    expect(await run(query, bo)).toEqual({
      data: { node: null, all: [[null, { __typename: 'Tag' }]] },
      errors: ['FORBIDDEN all.0.0', 'FORBIDDEN node'],
    });
  });

  it("a default, a scalar's rule and a policy guard fields that have no resolver", async () => {
    const { run } = await serve({
      sdl: `${STANDARD} type Query { card: Card @public }  scalar Pin @authenticated
        type Card { name: Int @public  limit: Int  pin: Pin @public  note: Int @policy(policies: [["ann"]]) }`,
      resolvers: { Query: { card: () => ({ name: 1, limit: 2, pin: 3, note: 4 }) } },
      checks: { ann: async ({ account }) => account.id === 'ann' },
      rules: { '*.*': { _user_is_logged_in: 'TRUE' } },
      guard,
    });
    const query = '{ card { name limit pin note } }';
    expect((await run(query)).data.card).toEqual({ name: 1, limit: null, pin: null, note: null });
    expect(await run(query, ann)).toEqual({
      data: { card: { name: 1, limit: 2, pin: 3, note: 4 } },
    });
  });

  describe.each([
    ['names', 'NAME', 'PAY'],
    ['numbers', 1, 0],
    ['objects', { by: 'name' }, { by: 'pay' }],
    ['lists', ['name', 'asc'], ['pay', 'asc']],
    ['dates', new Date(1), new Date(2)],
  ])('an enum whose values are %s', (_kind, NAME, PAY) => {
    async function start() {
      const sort = vi.fn(() => 1);
      const { run } = await serve({
        sdl: `${ORDER} input Page { by: [Order!] }
          type Query @public { sort(by: Order = NAME, pages: [Page!]): Int  used: [Order] }`,
        resolvers: {
          Order: { NAME, PAY },
          Query: { sort, used: () => [NAME, Promise.resolve(PAY)] },
        },
      });
      return { run, sort };
    }

    it.each([
      ['{ sort(by: PAY) }'],
      ['{ sort(pages: [{ by: [NAME, PAY] }]) }'],
      ['query ($by: Order) { sort(by: $by) }', { by: 'PAY' }],
      ['query ($by: Order = PAY) { sort(by: $by) }', {}],
      ['query ($pages: [Page!]) { sort(pages: $pages) }', { pages: [{ by: ['PAY'] }] }],
    ])('denies %s', async (query, variables) => {
      const { run, sort } = await start();
      expect(await run(query, holding(), variables)).toEqual({
        data: { sort: null },
        errors: ['FORBIDDEN sort'],
      });
      expect(sort).not.toHaveBeenCalled();
      expect(await run(query, holding('secret'), variables)).toEqual({ data: { sort: 1 } });
    });

    it('takes the open value from anyone, and returns no other', async () => {
      const { run } = await start();
      expect(await run('{ sort(pages: [{ by: [NAME] }]) used }', holding())).toEqual({
        data: { sort: 1, used: ['NAME', null] },
        errors: ['FORBIDDEN used.1'],
      });
    });
  });

  it('a value that a server cannot copy exactly is still denied', async () => {
    const { run } = await serve({
      sdl: `${ORDER} type Query { sort(by: Order): Int @public }`,
      resolvers: { Order: { PAY: { by: 'pay', order: undefined } }, Query: { sort: () => 1 } },
    });
    expect((await run('{ a: sort(by: PAY) b: sort(by: NAME) }', ann)).data).toEqual({
      a: null,
      b: 1,
    });
  });

  it('aliases and rules that differ in a slug, an optional id or parameters share no decision', async () => {
    const { run } = await serve({
      ...blog().options,
      sdl: `type Query {
        slug(slug: String!): Int @customAccess(${OWN}, idFrom: "slug")
        under(id: ID): Int @public @customAccess(${OWN}, idArg: "id", optional: true)
        ann: Int @customAccess(check: "is", with: { id: "ann" })
        bo: Int @customAccess(check: "is", with: { id: "bo" })
      }`,
      resolvers: { Query: { slug: () => 1, under: () => 1, ann: () => 1, bo: () => 1 } },
    });
    const query = '{ a: slug(slug: "a") b: slug(slug: "b") c: under d: under(id: 2) ann bo }';
    expect((await run(query, ann)).data).toEqual({
      a: 1,
      b: null,
      c: 1,
      d: null,
      ann: 1,
      bo: null,
    });
    expect((await run(query, bo)).data).toEqual({ a: null, b: 1, c: 1, d: 1, ann: null, bo: 1 });
  });

  it('a slug that an earlier mutation gave to another row is looked up again', async () => {
    const { posts, options } = blog();
    const swap = () => ([posts.rows[0].slug, posts.rows[1].slug] = ['b', 'a']).length;
    const { run } = await serve({
      ...options,
      sdl: `type Query type Mutation { swap(slug: String!): Int @customAccess(${OWN}, idFrom: "slug") }`,
      resolvers: { Mutation: { swap } },
    });
    expect(await run('mutation { a: swap(slug: "a") b: swap(slug: "a") }', ann)).toEqual({
      data: { a: 2, b: null },
      errors: ['FORBIDDEN b'],
    });
  });

  it('operations that share a context object do not share what a slug stands for', async () => {
    const { posts, options } = blog();
    const [asked, moved] = [signal(), signal()];
    const { runIn } = await serve({
      ...options,
      sdl: `type Query { a(slug: String!): Int @customAccess(${OWN}, idFrom: "slug") }`,
      resolvers: { Query: { a: () => (asked.fire(), moved.fired) } },
    });
    const [context, query] = [{ user: ann }, '{ a(slug: "a") }'];
    const first = runIn(context, query);
    await asked.fired;
    [posts.rows[0].slug, posts.rows[1].slug] = ['b', 'a'];
    const second = runIn(context, query);
    moved.fire(1);
    expect([(await first).data, (await second).data]).toEqual([{ a: 1 }, { a: null }]);
  });

  it.each([
    ['bo', { errors: ['FORBIDDEN drop'], data: { drop: null } }, 2],
    ['ann', { data: { drop: { id: '1' } } }, 1],
  ])('a row that %s deletes by its slug is judged as it was', async (id, expected, left) => {
    const { posts, options } = blog();
    const { run } = await serve({
      ...options,
      sdl: `type Query  type Post @anyAccess(rules: [{ all: ["secret"] }, { ${OWN} }]) { id: ID }
        type Mutation {
          drop(slug: String!): Post @invalidates(entity: "Post", idFrom: "slug")
            @anyAccess(rules: [{ all: ["write"] }, { ${OWN}, idFrom: "slug" }])
        }`,
      resolvers: { Mutation: { drop: () => posts.rows.shift() } },
    });
    expect(await run('mutation { drop(slug: "a") { id } }', user(id))).toEqual(expected);
    expect(posts.rows).toHaveLength(left);
  });

  it("a mutation's guarded enum result is hidden, and the error says that it ran", async () => {
    const { execute } = await serve({
      sdl: `${ORDER} type Query type Mutation { next: Order @public }`,
      resolvers: { Mutation: { next: () => 'PAY' } },
    });
    expect(await execute('mutation { next }', { user: ann })).toMatchObject({
      data: { next: null },
      errors: [{ extensions: { code: 'FORBIDDEN', mutationRan: true } }],
    });
  });

  it("the application's own errors reach the client, for fields and for objects", async () => {
    const error = { code: 'PAY_FIRST', message: 'Pay first.' };
    const { execute } = await serve({
      sdl: `type Query { a: Int @customAccess(check: "paid")  b: [B]  c: Int @permission(all: ["read"]) }
        type B @customAccess(check: "paid") { id: ID }`,
      resolvers: { Query: { b: () => [{}] } },
      checks: { paid: () => AccessResult.neutral().withError(error) },
      guard: { denialError: ({ coordinate }) => ({ code: 'GONE', message: coordinate }) },
    });
    const { errors } = await execute('{ a b { id } c }', { user: ann });
    expect(errors.map((it) => `${it.path} ${it.extensions.code} ${it.message}`).sort()).toEqual([
      'a PAY_FIRST Pay first.',
      'b,0 PAY_FIRST Pay first.',
      'c GONE Query.c',
    ]);
  });
});
