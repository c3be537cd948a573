import { createInMemoryCache, useResponseCache } from '@graphql-yoga/plugin-response-cache';
import { responseCacheOptions } from 'fieldgate/yoga';
import { describe, expect, it } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { setupYoga, table, user, userOf } from '../fixtures/setup.js';
import { TRANSPORTS } from '../fixtures/transports.js';

describe.each(['before', 'after'])('with the response cache %s the plugin', (order) => {
  async function start(cacheOptions) {
    let count = 0;
    const next = () => ++count;
    const posts = table([{ id: 1, owner: 'ann' }]);
    const config = folder({ 'user.role.reader.yml': 'permissions: [read]' });
    const server = await setupYoga({
      config,
      sdl: `type Query {
        n: Int @permission(all: ["read"])
        quiet: Int @permission(all: ["read"]) @omitDenied
        post(id: ID = 1): Int @customAccess(check: "owns", entity: "Post")
        toss: Int @customAccess(check: "toss")
        tenant(id: ID = 1): Int @customAccess(check: "tenant", entity: "Post")
      }`,
      resolvers: { Query: { n: next, quiet: next, post: next, toss: next, tenant: next } },
      entities: { Post: posts.entity },
      cacheContexts: { tenant: ({ request }) => request.headers.get('x-tenant') },
      checks: {
        owns: ({ account, entity }) => entity.owner === account.id,
        toss: () => true,
        tenant: ({ vary }) => vary('tenant') === 'a',
      },
      yoga(plugin, access) {
        const cache = useResponseCache(
          responseCacheOptions(access, { account: userOf, ...cacheOptions }),
        );
        return { plugins: order === 'before' ? [cache, plugin] : [plugin, cache] };
      },
    });
    const get = async (field, caller, headers) =>
      (await server.run(`{ ${field} }`, caller, undefined, headers)).data[field];
    return { ...server, get, posts, config };
  }
  const ann = user('ann', 'reader');

  it("serves a caller their own response again, and nobody else's", async () => {
    const { get } = await start();
    const others = [user('bo', 'reader'), { ...ann, attributes: { tenant: 2 } }, user('ann'), null];
    const answers = [];
    for (const caller of [ann, ann, ...others, ann]) answers.push(await get('quiet', caller));
    expect(answers).toEqual([1, 1, 2, 3, null, null, 1]);
  });

  it('serves nothing that a revoked permission allowed, not even as "not modified"', async () => {
    const { get, post, config, access } = await start();
    const etag = (await post({ query: '{ n }' }, ann)).headers.get('etag');
    expect([etag, await get('n', ann)]).toEqual([expect.any(String), 1]);
    writeFiles(config, { 'user.role.reader.yml': 'permissions: []' });
    await access.reload();
    expect(await get('n', ann)).toBeNull();
    expect(await get('n', ann, { 'if-none-match': etag })).toBeNull();
  });

  it('serves nothing that an invalidated decision allowed', async () => {
    const { get, posts, access } = await start();
    expect([await get('post', ann), await get('post', ann)]).toEqual([1, 1]);
    posts.rows[0].owner = 'bo';
    await access.invalidate(['Post:1']);
    expect(await get('post', ann)).toBeNull();
  });

  it('keeps no response whose decision may not be kept', async () => {
    const { get } = await start();
    expect([await get('toss', ann), await get('toss', ann)]).toEqual([1, 2]);
  });

  it.each([
    ['not told of', undefined, [1, 2, null]],
    ['told of', (request) => request.headers.get('x-tenant'), [1, 1, null]],
  ])('keeps tenants apart that it is %s', async (_how, vary, expected) => {
    const { get } = await start({ vary });
    const answers = [];
    for (const tenant of 'aab') answers.push(await get('tenant', ann, { 'x-tenant': tenant }));
    expect(answers).toEqual(expected);
  });

  async function startWithIds({ rule, key = 'id', guard, cacheOptions, store, invalidation }) {
    const row = { [key]: 7, name: 'old' };
    let reads = 0;
    const server = await setupYoga({
      sdl: `type Query { u: U @public, named: Named @public } type Mutation { rename: U @public }
        interface Named { ${key}: ID!, name: String }
        type U implements Named { ${key}: ID! ${rule}, name: String }`,
      resolvers: {
        Query: { u: () => (reads++, row), named: () => row },
        Mutation: { rename: () => Object.assign(row, { name: 'new' }) },
        Named: { __resolveType: () => 'U' },
      },
      checks: { no: () => false },
      invalidation,
      guard,
      yoga(plugin, access) {
        const cache = useResponseCache({
          cache: store,
          ...responseCacheOptions(access, { account: userOf, ...cacheOptions }),
        });
        return { plugins: order === 'before' ? [cache, plugin] : [plugin, cache] };
      },
    });
    return { ...server, reads: () => reads };
  }
  const SECRET = '@permission(all: ["secret"])';

  it.each([
    { rule: SECRET },
    { rule: '@customAccess(check: "no")' },
    { rule: SECRET, guard: { hideDenied: true } },
    { rule: SECRET, guard: { mode: 'reject' } },
    { rule: SECRET, key: 'uuid', cacheOptions: { idFields: ['uuid'] } },
  ])('serves and renews a row whose id is denied, with %j', async (options) => {
    const { raw, reads } = await startWithIds(options);
    const query = '{ u { name } named { name } }';
    const answer = (name) => ({ data: { u: { name }, named: { name } } });
    expect([await raw(query, ann), await raw(query, ann), reads()]).toEqual([
      answer('old'),
      answer('old'),
      1,
    ]);
    expect(await raw('mutation { rename { name } }', ann)).toEqual({
      data: { rename: { name: 'new' } },
    });
    expect(await raw(query, ann)).toEqual(answer('new'));
    expect(
      JSON.stringify((await raw(`{ u { ${options.key ?? 'id'} } }`, ann)).data ?? null),
    ).not.toContain('7');
  });

  it('still gives a guarded id to a caller who may see it', async () => {
    const { raw } = await startWithIds({ rule: SECRET });
    expect(await raw('{ u { id } }', user('bo', 'secret'))).toEqual({ data: { u: { id: '7' } } });
  });

  it('lets the cache know a row by an id that the caller may see', async () => {
    const store = createInMemoryCache();
    const { raw, reads } = await startWithIds({ rule: SECRET, store });
    const ask = () => raw('{ u { name } }', user('bo', 'secret'));
    expect([await ask(), await ask(), reads()]).toEqual([
      { data: { u: { name: 'old' } } },
      expect.anything(),
      1,
    ]);
    await store.invalidate([{ typename: 'U', id: '7' }]);
    await ask();
    expect(reads()).toBe(2);
  });

  it('does not fail a mutation that only retires responses, if other processes cannot be told', async () => {
    const channel = {
      publish: () => Promise.reject(new Error('Down.')),
      catchUp: async () => false,
      close() {},
    };
    const { raw, logs } = await startWithIds({
      rule: SECRET,
      invalidation: { open: () => channel },
    });
    expect(await raw('mutation { rename { name } }', ann)).toEqual({
      data: { rename: { name: 'new' } },
    });
    expect(logs).toEqual([expect.stringContaining('was not published')]);
  });

  it('runs operations over graphql-ws, and a mutation there renews cached responses', async () => {
    const server = await startWithIds({ rule: '' });
    const overSocket = async (query) =>
      (await (await TRANSPORTS['graphql-ws'](server, query, ann)).next()).value;
    expect((await server.run('{ u { name } }', ann)).data.u.name).toBe('old');
    expect(await overSocket('{ u { name } }')).toEqual({ data: { u: { name: 'old' } } });
    expect(await overSocket('mutation { rename { name } }')).toEqual({
      data: { rename: { name: 'new' } },
    });
    expect((await server.run('{ u { name } }', ann)).data.u.name).toBe('new');
  });

  it('keeps nothing if its account is not the one that the guards saw', async () => {
    const { get } = await start({ account: () => null });
    expect([await get('quiet', ann), await get('quiet', null)]).toEqual([1, null]);
  });
});
