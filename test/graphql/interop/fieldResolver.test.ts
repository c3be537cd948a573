import { protectSchema } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import { graphql } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { expect, it } from 'vitest';
import { brief, buildTestSchema, createTestAccess, holding } from '../../fixtures/setup.js';

const sdl = `type Query { allPosts: [Post!] @public }
  type Post { title: String! @permission(all: ["read"]), note: String @permission(all: ["read"]) }`;
const rootValue = { _allPosts: [{ _title: 'a' }] };
const fieldResolver = (parent, _args, _context, { fieldName }) => parent[`_${fieldName}`];
const query = '{ allPosts { title note } }';

it.each([{}, { hideDenied: true }])("useAccess with %o calls the executor's", async (options) => {
  const { access, logs } = await createTestAccess();
  let user = holding('read');
  const yoga = createYoga({
    schema: buildTestSchema(access, sdl),
    plugins: [
      useAccess(access, { account: () => user, ...options }),
      { onExecute: ({ args }) => void Object.assign(args, { fieldResolver, rootValue }) },
    ],
  });
  const ask = async () => (await yoga.fetch(`http://yoga/graphql?query=${query}`)).json();
  expect(await ask()).toEqual({ data: { allPosts: [{ title: 'a', note: null }] } });
  user = holding();
  const denied = await ask();
  expect(denied.data?.allPosts ?? null).toBeNull();
  expect(denied.errors).not.toHaveLength(0);
  expect(logs).toEqual([]);
});

async function protect() {
  const { access, logs } = await createTestAccess();
  const schema = protectSchema(buildTestSchema(access, sdl), access, {
    account: () => holding('read'),
  });
  const ask = async (args) =>
    brief(await graphql({ schema, source: query, contextValue: {}, ...args }));
  return { ask, logs };
}

it("protectSchema warns once of a list that it cannot find without the executor's", async () => {
  const { ask, logs } = await protect();
  await ask({ rootValue, fieldResolver });
  await ask({ rootValue, fieldResolver });
  expect(logs).toEqual([
    expect.stringMatching(/Query.allPosts has no resolver.*"fieldResolver", give it to protect/),
  ]);
});

it('protectSchema is silent about an empty property, and a missing one that is no list', async () => {
  const { ask, logs } = await protect();
  expect(await ask({ rootValue: { allPosts: undefined } })).toEqual({ data: { allPosts: null } });
  expect(await ask({ rootValue: { allPosts: [{ title: 'a' }] } })).toEqual({
    data: { allPosts: [{ title: 'a', note: null }] },
  });
  expect(logs).toEqual([]);
});
