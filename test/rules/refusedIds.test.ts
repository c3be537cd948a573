import { describe, expect, it } from 'vitest';
import { setup, table, user } from '../fixtures/setup.js';

const INVALIDATES = '@public @invalidates(entity: "Post"';
const OWN = 'check: "own", entity: "Post"';

async function start() {
  const posts = table([{ id: 1, owner: 'ann' }], {
    parseId: (id) => /^post-(\d+)$/.exec(id)?.[1],
    properties: { id: 'integer', owner: 'string' },
    group: 'post',
  });
  const server = await setup({
    sdl: `type Query { post(id: ID!): Boolean @customAccess(${OWN}) }
      input Ref { id: ID! }
      type Mutation {
        report(id: ID!): Boolean ${INVALIDATES})
        reportAll(ids: [ID]!): Boolean ${INVALIDATES}, idArg: "ids")
        reportRefs(refs: [Ref!]!): Boolean ${INVALIDATES}, idArg: "refs.id")
        moderate(id: ID!): Post @anyAccess(rules: [{ all: ["write"] }, { ${OWN} }])
        purge(id: ID!): Post @permission(all: ["write"], entity: "Post") @invalidates(entity: "Post")
        posts: PostOps @public
      }
      type PostOps { report(id: ID!): Boolean ${INVALIDATES}) }
      type Post @customAccess(${OWN}) { id: ID }`,
    rootValue: {
      post: true,
      report: true,
      reportAll: true,
      reportRefs: true,
      posts: { report: true },
    },
    roles: [{ id: 'author', groupType: 'post', permissions: ['write'] }],
    entities: { Post: posts.entity },
    checks: { own: ({ account, entity }) => entity.owner === account.id },
    guard: { mutationNamespaces: ['PostOps'] },
  });
  return { ...server, posts };
}

describe('an id that parseId refuses reaches no loader', () => {
  it.each([
    ['report(id: "abc")', { report: true }, []],
    ['report(id: "1")', { report: true }, []],
    ['reportAll(ids: ["abc", null, "post-1"])', { reportAll: true }, ['1']],
    ['reportAll(ids: ["post-2", "abc"])', { reportAll: true }, ['2']],
    ['reportRefs(refs: [{ id: "post-1" }, { id: "abc" }])', { reportRefs: true }, ['1']],
    ['posts { report(id: "abc") }', { posts: { report: true } }, []],
    ['moderate(id: "abc") { id }', { moderate: null }, []],
    ['purge(id: "abc") { id }', { purge: null }, []],
  ])('from %s, which runs', async (field, data, loaded) => {
    const { run, posts } = await start();
    expect(await run(`mutation { ${field} }`, user('ann', 'write'))).toEqual({ data });
    expect([...new Set(posts.batches.flat())]).toEqual(loaded);
  });

  it('from a rule, can or grantedOn, which deny', async () => {
    const { run, posts } = await start();
    const author = { ...user('ann'), memberships: [{ type: 'post', id: 1, roles: ['author'] }] };
    const query = `{ post(id: "1") permissions {
      field: can(field: "Mutation.purge", args: { id: "1" }) { allowed }
      type: can(field: "Post", id: "1") { allowed }
      grantedOn(entity: "Post", id: "1")
    } }`;
    expect([await run(query, author), posts.batches]).toEqual([
      {
        data: {
          post: null,
          permissions: { field: { allowed: false }, type: { allowed: false }, grantedOn: [] },
        },
        errors: ['FORBIDDEN post'],
      },
      [],
    ]);
  });
});

it('a mutation that takes a refused id all the same still invalidates its row', async () => {
  const { run, posts } = await start();
  expect(await run('{ post(id: "post-1") }', user('ann'))).toEqual({ data: { post: true } });
  posts.rows[0].owner = 'bo';
  await run('mutation { report(id: "1") }');
  expect((await run('{ post(id: "post-1") }', user('ann'))).errors).toEqual(['FORBIDDEN post']);
});
