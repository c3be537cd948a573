import { useResponseCache } from '@graphql-yoga/plugin-response-cache';
import { AccessResult } from 'fieldgate';
import { responseCacheOptions } from 'fieldgate/yoga';
import { describe, expect, it } from 'vitest';
import { setupYoga, table, user, userOf } from '../fixtures/setup.js';

const ann = user('ann');

describe.each(['before', 'after'])('with the response cache %s the plugin', (order) => {
  /** Each run of a resolver gives the next number, so a repeated number came from the cache. */
  async function start(sdl, { rules = {}, resolvers } = {}) {
    let count = 0;
    const rows = [
      { id: 1, slug: 'a', owner: 'ann' },
      { id: 2, slug: 'b', owner: 'bo' },
    ];
    const idFrom = { slug: () => rows.find(({ slug }) => slug === 'a').id };
    const server = await setupYoga({
      sdl: `directive @requiresScopes(scopes: [[String!]!]!) on FIELD_DEFINITION ${sdl}`,
      resolvers: resolvers ?? { Query: { n: () => ++count } },
      entities: { Post: table(rows, { idFrom }).entity },
      roles: [{ id: 'staff' }, { id: 'guest' }],
      checks: {
        own: ({ account, entity }) => entity.owner === account.id,
        uncached: () => false,
        plan: ({ account, params }) =>
          AccessResult.allowedIf(account.attributes.plan === params.is).setCacheMaxAge(60),
      },
      rules,
      guard: { standardDirectives: 'enforce' },
      yoga(plugin, access) {
        const cache = useResponseCache(responseCacheOptions(access, { account: userOf }));
        return { plugins: order === 'before' ? [cache, plugin] : [plugin, cache] };
      },
    });
    const get = async (caller, query = '{ n }') => (await server.run(query, caller)).data.n;
    return { ...server, rows, get };
  }
  // A response with an error is never kept, so these leave a denial out.
  const onField = (rule, options) => start(`type Query { n: Int @omitDenied ${rule} }`, options);

  it.each([
    ['a scope', '@requiresScopes(scopes: [["a"]])', { scopes: ['a'] }, { scopes: ['b'] }],
    ['a role with no permissions', '', { roles: ['staff'] }, { roles: ['guest'] }],
    [
      'what parameters ask for',
      '@customAccess(check: "plan", with: { is: "pro" })',
      { attributes: { plan: 'pro' } },
      { attributes: { plan: 'free' } },
    ],
  ])('keeps apart callers who differ only by %s', async (_what, rule, passing, failing) => {
    const { get } = await onField(rule, { rules: { 'Query.*': { _role: 'staff' } } });
    const answers = [];
    for (const each of [failing, passing, failing, passing])
      answers.push(await get({ ...ann, ...each }));
    expect(answers).toEqual([null, 1, null, 1]);
  });

  it('keeps no response that rests on what idFrom found', async () => {
    const { get, rows } = await onField(
      '@customAccess(check: "own", entity: "Post", idFrom: "slug")',
    );
    const swap = () => ([rows[0].slug, rows[1].slug] = [rows[1].slug, rows[0].slug]);
    expect([await get(ann), await get(ann)]).toEqual([1, 2]);
    swap();
    expect(await get(ann)).toBeNull();
    swap();
    expect(await get(ann)).toBe(3);
  });

  it.each([
    ['[{ all: ["read"] }, { check: "uncached" }]', [1, 1]],
    ['[{ check: "uncached" }, { all: ["read"] }]', [1, 2]],
  ])('keeps a response as long as each entry that was tried of %s', async (entries, expected) => {
    const { get } = await onField(`@anyAccess(rules: ${entries})`);
    expect([await get(user('ann', 'read')), await get(user('ann', 'read'))]).toEqual(expected);
  });

  it('serves a guarded enum value only to those who may see it', async () => {
    const { get } = await start(
      'type Query { n: [Level!] @public @omitDenied } enum Level { LOW  HIGH @permission(all: ["secret"]) }',
      { resolvers: { Query: { n: () => ['LOW', 'HIGH'] } } },
    );
    expect([await get(user('ann', 'secret')), await get(ann)]).toEqual([['LOW', 'HIGH'], ['LOW']]);
  });

  it('does not fail on an id that a default closes and that only the cache selects', async () => {
    const { run } = await start(
      'type Query { n: Tag @public } type Tag { id: ID!  name: Int @public }',
      {
        rules: { '*.*': { _access: 'FALSE' } },
        resolvers: { Query: { n: () => ({ id: 7, name: 1 }) } },
      },
    );
    expect(await run('{ n { name } }', ann)).toEqual({ data: { n: { name: 1 } } });
    expect((await run('{ n { id } }', ann)).errors).toEqual(['FORBIDDEN n.id']);
  });
});
