import { afterEach, describe, expect, it, vi } from 'vitest';
import { holding, setup, table, user } from '../fixtures/setup.js';

const VIEW = '@customAccess(check: "view", entity: "Thing")';
const QUERY = '{ things { id } }';
const withIds = (...ids) => ids.map((id) => ({ id }));
const shown = ({ data }) => data.things.map((thing) => thing && Number(thing.id));

/** Three things, of which a first query has cached the decisions. */
async function warm({ rules = VIEW, list = '[Thing] @public', checks, ...options } = {}) {
  const things = table([1, 2, 3].map((id) => ({ id, open: true })));
  const rootValue = { things: withIds(1, 2, 3) };
  const view = vi.fn(({ entity }) => entity.open);
  const server = await setup({
    sdl: `type Query { things: ${list} } type Mutation { shut: [Thing] @public }
      type Thing ${rules} { id: ID! }`,
    rootValue,
    entities: { Thing: things.entity },
    checks: { view, ...checks },
    ...options,
  });
  await server.run(QUERY, holding('read'));
  const ask = async (caller = holding('read')) => shown(await server.run(QUERY, caller));
  return { ...server, ask, things, rootValue, view };
}

afterEach(() => vi.useRealTimers());

describe('a list whose decisions are cached', () => {
  it('is answered at once, with a hit for each row and no check', async () => {
    const { raw, view, access } = await warm();
    expect(shown(raw(QUERY, holding('read')))).toEqual([1, 2, 3]);
    expect(view).toHaveBeenCalledTimes(3);
    expect(access.stats()).toMatchObject({ hits: 3, misses: 3 });
  });

  it.each([1, 2, 3])('hides row %i once it is invalidated, and from then on', async (id) => {
    const { ask, things, access } = await warm();
    things.rows[id - 1].open = false;
    await access.invalidate([`Thing:${id}`]);
    const expected = [1, 2, 3].map((each) => (each === id ? null : each));
    expect([await ask(), await ask()]).toEqual([expected, expected]);
  });

  it('is decided again when its max-age has passed', async () => {
    const { ask, things } = await warm();
    things.rows[0].open = false;
    vi.setSystemTime(Date.now() + 301_000);
    expect(await ask()).toEqual([null, 2, 3]);
  });

  it("does not give one caller another's rows", async () => {
    const { ask } = await warm({ checks: { view: ({ account }) => account.id === 'u1' } });
    expect(await ask(user('u2', 'read'))).toEqual([null, null, null]);
  });

  it("still needs the type's permission", async () => {
    const { run } = await setup({
      sdl: `type Query { box: Box @public } type Box { things: [Thing] }
        type Thing ${VIEW} @permission(all: ["read"]) { id: ID! }`,
      rootValue: { box: { things: withIds(1, 2) } },
      entities: { Thing: table(withIds(1, 2)).entity },
      checks: { view: () => true },
    });
    const ask = async (caller) => shown({ data: (await run(`{ box ${QUERY} }`, caller)).data.box });
    expect(await ask(holding('read'))).toEqual([1, 2]);
    expect(await ask(holding())).toEqual([null, null]);
  });

  it("still needs the type's second check", async () => {
    const { ask } = await warm({
      rules: `${VIEW} @customAccess(check: "odd")`,
      checks: { odd: ({ parent }) => parent.id % 2 === 1 },
    });
    expect(await ask()).toEqual([1, null, 3]);
  });

  it('takes each id from idField', async () => {
    const { ask, rootValue } = await warm({
      rules: '@customAccess(check: "view", entity: "Thing", idField: "of")',
    });
    rootValue.things = [1, 2].map((id) => ({ id, of: id }));
    await ask();
    rootValue.things = [
      { id: 1, of: 9 },
      { id: 2, of: [1, 9] },
    ];
    expect(await ask()).toEqual([null, null]);
    rootValue.things.reverse();
    expect(await ask()).toEqual([null, null]);
  });

  it('is a fault in just the row whose id cannot be read', async () => {
    const { run, rootValue } = await warm();
    rootValue.things[1] = {
      get id() {
        throw new Error('Broken.');
      },
    };
    const result = await run(QUERY, holding('read'));
    expect(shown(result)).toEqual([1, null, 3]);
    expect(result.errors).toEqual(['The input of "Thing" could not be read. things.1']);
  });

  it('judges what a promise gives, whatever id the promise has', async () => {
    const { ask, rootValue } = await warm();
    rootValue.things = [Object.assign(Promise.resolve({ id: 9 }), { id: 1 })];
    expect(await ask()).toEqual([null]);
  });

  it("is not trusted in a mutation's result, though nothing was invalidated", async () => {
    const { run, things, rootValue } = await warm();
    rootValue.shut = () => rootValue.things;
    await run('mutation { shut { id } }', holding('read'));
    things.rows[0].open = false;
    const { data } = await run('mutation { things: shut { id } }', holding('read'));
    expect(shown({ data })).toEqual([null, 2, 3]);
  });

  it("yields to the operation's own runs", async () => {
    const { run, access, rootValue, view } = await warm({
      list: '[Thing] @public, later: [Thing] @public',
    });
    await access.invalidate(['Thing:1', 'Thing:2', 'Thing:3']);
    rootValue.later = async () => {
      await vi.waitFor(() => expect(view).toHaveBeenCalledTimes(6), { interval: 1 });
      return rootValue.things;
    };
    const { data } = await run('{ things { id } later { id } }', holding('read'));
    expect(data.later).toEqual(data.things);
    expect(access.stats()).toMatchObject({ hits: 0, misses: 6 });
  });

  it('tells onDecision of each row', async () => {
    const onDecision = vi.fn();
    const { ask } = await warm({ guard: { onDecision } });
    await ask();
    const cached = onDecision.mock.calls.filter(([event]) => event.cached);
    expect(cached.map(([event]) => event.coordinate)).toEqual(['Thing', 'Thing', 'Thing']);
  });

  it('is verified, if hits are', async () => {
    const { ask, things } = await warm({ cache: { verify: 1 } });
    things.rows[0].open = false;
    expect(await ask()).toEqual([null, 2, 3]);
  });

  it("gives the response each row's tag", async () => {
    const tags = async (_args, context, info) =>
      (await access.scope(context, info)).cacheability.cacheTags;
    const { run, access, rootValue } = await warm({ list: '[Thing] @public, tags: [ID] @public' });
    rootValue.tags = tags;
    const { data } = await run('{ things { id } tags }', holding('read'));
    expect(data.tags).toEqual(['Thing:1', 'Thing:2', 'Thing:3']);
  });

  it('leaves out a cached edge whose node is denied', async () => {
    const edges = [1, 2].map((id) => ({ id, cursor: id, node: { id } }));
    const { run } = await setup({
      sdl: `type Query { page: Page @public } type Page { edges: [Thing] @omitDenied }
        type Thing ${VIEW} { cursor: Int, node: Leaf }
        type Leaf @customAccess(check: "odd") { id: ID }`,
      rootValue: { page: { edges } },
      entities: { Thing: table(withIds(1, 2)).entity },
      checks: { view: () => true, odd: ({ parent }) => parent.id % 2 === 1 },
    });
    for (let pass = 0; pass < 2; pass++) {
      expect(await run('{ page { edges { cursor } } }', holding())).toEqual({
        data: { page: { edges: [{ cursor: 1 }] } },
      });
    }
  });
});
