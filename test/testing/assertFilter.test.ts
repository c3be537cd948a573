import { createTester } from 'fieldgate/testing';
import { describe, expect, it } from 'vitest';
import { setup, table, user } from '../fixtures/setup.js';
import { matches } from '../generated/agreement/application.js';

const OWN = 'check: "own", entity: "Post"';
const ann = user('ann');

/** Clients name a post by a Relay id, and its table by a number. */
async function start(
  rows = ['ann', 'bo', 'ann'].map((owner, index) => ({ id: index + 1, owner })),
) {
  const posts = table(rows, {
    parseId: (id) => /^Post:(\d+)$/.exec(Buffer.from(id, 'base64').toString())?.[1],
    properties: { id: 'integer', owner: 'string' },
  });
  const { schema, access } = await setup({
    sdl: `type Query { post(id: ID!): Int @customAccess(${OWN}) }
      input Ref { id: ID! }
      type Mutation {
        edit(input: Ref!): Int @customAccess(${OWN}, idArg: "input.id")
        editAll(ids: [ID!]!): Int @customAccess(${OWN}, idArg: "ids")
        post(id: ID!): PostOps @customAccess(${OWN})
      }
      type PostOps { touch: Int @public, publish: Int @customAccess(${OWN}, idField: "id") }
      type Post @customAccess(${OWN}) { id: ID, stats: Int @customAccess(check: "own", entity: "Post") }`,
    entities: { Post: posts.entity },
    checks: { own: { where: ({ account }) => ({ owner: account.id }) } },
    guard: { mutationNamespaces: ['PostOps'] },
  });
  const select = ({ condition }) =>
    rows.filter((row) => matches(condition, row)).map(({ id }) => id);
  return { ...createTester(schema, access), select };
}

describe.each([
  'Post',
  'Post.stats',
  'Query.post',
  'Mutation.edit',
  'Mutation.editAll',
  'PostOps.touch',
  'PostOps.publish',
])('assertFilter on %s, whose entity reads Relay ids,', (coordinate) => {
  it('passes the right query', async () => {
    const { assertFilter, select } = await start();
    expect(await assertFilter(ann, coordinate, { select })).toEqual(['1', '3']);
    expect(await assertFilter(user('cy'), coordinate, { select })).toEqual([]);
  });

  it('fails a query that loses rows', async () => {
    const { assertFilter, select } = await start();
    const losing = (filter) => (filter.condition === true ? select(filter) : []);
    for (const test of [{ select: losing }, { select: () => [], ids: [1, 2, 3] }]) {
      await expect(assertFilter(ann, coordinate, test)).rejects.toThrow(
        `The filter and the guard of ${coordinate} differ. Only the guard picks ["1","3"].`,
      );
    }
  });

  it('fails a query that gives too many', async () => {
    const { assertFilter } = await start();
    const select = ({ condition }) => (condition ? [1, 2, 3] : []);
    await expect(assertFilter(ann, coordinate, { select })).rejects.toThrow(
      `The filter and the guard of ${coordinate} differ. Only the filter picks ["2"].`,
    );
  });
});

describe('assertFilter fails if it compared nothing,', () => {
  const NOTHING = 'assertFilter: there is no row of Post to compare.';

  it('because the query never returns a row', async () => {
    const { assertFilter } = await start();
    await expect(assertFilter(ann, 'Post', { select: () => [] })).rejects.toThrow(NOTHING);
  });

  it('because the table is empty', async () => {
    const { assertFilter, select } = await start([]);
    await expect(assertFilter(ann, 'Post', { select })).rejects.toThrow(NOTHING);
  });

  it("because it was given Relay ids, and not the rows' own", async () => {
    const { assertFilter } = await start();
    await expect(
      assertFilter(ann, 'Post', { select: () => [], ids: [btoa('Post:1')] }),
    ).rejects.toThrow(`${NOTHING} Its loader finds none of the ids, such as "UG9zdDox".`);
  });
});
