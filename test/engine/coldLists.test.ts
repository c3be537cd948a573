import { describe, expect, it, vi } from 'vitest';
import { holding, setup, signal, table, user } from '../fixtures/setup.js';

const QUERY = '{ things { id } }';
const withIds = (...ids) => ids.map((id) => ({ id }));
const shown = (things) => things.map((thing) => thing && Number(thing.id));

/** Four open things and no cached decision. A batch that is held back waits for `release`. */
async function cold({ view = ({ entity }) => entity.open, ids = [1, 2, 3, 4], ...options } = {}) {
  const things = table([1, 2, 3, 4].map((id) => ({ id, open: true })));
  const rootValue = { things: withIds(...ids) };
  let held;
  const load = async (asked) => {
    const rows = await things.entity.load(asked);
    const [turn] = [held, (held = undefined)];
    if (turn) await (turn.read.fire(), turn.mayArrive.fired);
    return rows;
  };
  const holdNextBatch = () => {
    const [read, mayArrive] = [signal(), signal()];
    held = { read, mayArrive };
    return { read: read.fired, release: mayArrive.fire };
  };
  const check = vi.fn(view);
  const server = await setup({
    sdl: `type Query { things: [Thing] @public, others: [Thing] @public, one: Thing @public }
      type Thing @customAccess(check: "view", entity: "Thing") { id: ID! }`,
    rootValue,
    entities: { Thing: { load, maxAge: 300 } },
    checks: { view: check },
    ...options,
  });
  const ask = async (caller = holding()) => shown((await server.run(QUERY, caller)).data.things);
  return { ...server, ask, things, rootValue, check, holdNextBatch };
}

describe('a list with no decision yet', () => {
  const views = {
    synchronous: ({ entity }) => entity.open,
    async: async ({ entity }) => entity.open,
  };

  describe.each(Object.entries(views))('and a %s check', (_kind, view) => {
    it.each([1, 2, 3, 4])('hides just row %i, with one run and one miss a row', async (id) => {
      const { ask, things, check, access } = await cold({ view });
      things.rows[id - 1].open = false;
      const expected = [1, 2, 3, 4].map((each) => (each === id ? null : each));
      expect(await ask()).toEqual(expected);
      expect(access.stats()).toMatchObject({ hits: 0, misses: 4, size: 4 });
      expect(await ask()).toEqual(expected);
      expect(access.stats()).toMatchObject({ hits: 4, misses: 4 });
      expect([check.mock.calls.length, things.batches.length]).toEqual([4, 1]);
    });
  });

  it.each([
    ['a repeated id', [1, 1, 2, 3], [1, 1, null, 3]],
    ['a missing id', [1, undefined, 3, 2], [1, null, 3, null]],
    ['an id with no row', [1, 9, 3], [1, null, 3]],
  ])("gives no row another's decision after %s", async (_what, ids, expected) => {
    const { ask, things } = await cold({ ids });
    things.rows[1].open = false;
    expect(await ask()).toEqual(expected);
  });

  it('judges the rows that follow cached ones by their own entities and parents', async () => {
    const view = (input) => input.entity.id < 3 || input.parent.id === 3;
    const { ask, rootValue, access } = await cold({ view, ids: [1, 2] });
    await ask();
    rootValue.things = withIds(1, 2, 3, 4);
    expect(await ask()).toEqual([1, 2, 3, null]);
    expect(access.stats()).toMatchObject({ hits: 2, misses: 4 });
  });

  it('keeps a cached denial in the middle', async () => {
    const { ask, things, rootValue, check } = await cold({ ids: [2] });
    things.rows[1].open = false;
    await ask();
    rootValue.things = withIds(1, 2, 3);
    expect(await ask()).toEqual([1, null, 3]);
    expect(check).toHaveBeenCalledTimes(3);
  });

  it('tells apart two parents with one id', async () => {
    const { ask, rootValue } = await cold({ view: ({ parent }) => parent.isMine });
    rootValue.things = [true, false, true].map((isMine) => ({ id: 1, isMine }));
    expect(await ask()).toEqual([1, null, 1]);
  });

  it('counts a miss for each parent, though the check reads it late', async () => {
    const view = async (input) => (await new Promise(setImmediate), input.parent.isMine);
    const { ask, rootValue, access } = await cold({ view });
    rootValue.things = [true, false, true].map((isMine) => ({ id: 1, isMine }));
    expect([await ask(), access.stats().misses]).toEqual([[1, null, 1], 3]);
  });

  it("does not store one caller's decisions for another", async () => {
    const { ask } = await cold({ view: ({ account }) => account.id === 'u1' });
    expect(await ask(user('u1'))).toEqual([1, 2, 3, 4]);
    expect(await ask(user('u2'))).toEqual([null, null, null, null]);
  });

  it('shares its batch and its runs with the other fields of the operation', async () => {
    const { run, things, rootValue, check } = await cold({ ids: [1, 2] });
    Object.assign(rootValue, { others: withIds(3, 4, 1), one: { id: 2 } });
    things.rows[3].open = false;
    const { data } = await run('{ things { id } others { id } one { id } }', holding());
    expect([data.things, data.others, [data.one]].map(shown)).toEqual([[1, 2], [3, null, 1], [2]]);
    expect(things.batches).toEqual([['1', '2', '3', '4']]);
    expect(check).toHaveBeenCalledTimes(4);
  });

  it("keeps another list's runs, with no cache to stand in for them", async () => {
    const { run, rootValue, check } = await cold({ ids: [1, 2], cache: false });
    rootValue.others = withIds(3, 4);
    rootValue.one = async () => {
      await vi.waitFor(() => expect(check).toHaveBeenCalledTimes(4), { interval: 1 });
      return { id: 1 };
    };
    const { data } = await run('{ things { id } others { id } one { id } }', holding());
    expect([data.one, check.mock.calls.length]).toEqual([{ id: '1' }, 4]);
  });

  it('takes the decisions that another operation made while it waited', async () => {
    const { ask, check, holdNextBatch } = await cold();
    const batch = holdNextBatch();
    const slow = ask();
    await batch.read;
    await ask();
    batch.release();
    expect(await slow).toEqual([1, 2, 3, 4]);
    expect(check).toHaveBeenCalledTimes(4);
  });

  it.each([1, 4])('hides row %i if it is shut while its batch is under way', async (id) => {
    const { ask, things, access, holdNextBatch } = await cold();
    const batch = holdNextBatch();
    const during = ask();
    await batch.read;
    things.rows[id - 1].open = false;
    await access.invalidate([`Thing:${id}`]);
    batch.release();
    const expected = [1, 2, 3, 4].map((each) => (each === id ? null : each));
    expect([await during, await ask()]).toEqual([expected, expected]);
  });

  it("hides a row that is shut during an earlier row's check", async () => {
    const view = ({ entity }) => {
      if (entity.id === 1) {
        things.rows[2].open = false;
        void access.invalidate(['Thing:3']);
      }
      return entity.open;
    };
    const { ask, things, access } = await cold({ view });
    expect(await ask()).toEqual([1, 2, null, 4]);
  });

  it("keeps no decision that a later row's check outdates", async () => {
    const view = ({ entity }) => {
      if (entity.id === 3 && things.rows[0].open) {
        things.rows[0].open = false;
        void access.invalidate(['Thing:1']);
      }
      return entity.open;
    };
    const { ask, things, access } = await cold({ view });
    await ask();
    expect(await ask()).toEqual([null, 2, 3, 4]);
  });

  it('keeps no decision made while a context value was changed in place', async () => {
    const tenant = { name: 'a' };
    let isFirst = true;
    const view = ({ entity, vary }) => {
      const seen = vary('tenant');
      if (isFirst) tenant.name = entity.id === 2 ? 'b' : 'a';
      return seen.name === 'b';
    };
    const { ask } = await cold({ view, cacheContexts: { tenant: () => tenant } });
    expect(await ask()).toEqual([null, 2, null, null]);
    isFirst = false;
    expect(await ask()).toEqual([null, null, null, null]);
  });

  it('stores nothing if the policy changed while it waited', async () => {
    const { ask, access, holdNextBatch } = await cold();
    const batch = holdNextBatch();
    const during = ask();
    await batch.read;
    await access.reload();
    batch.release();
    expect([await during, access.stats().size]).toEqual([[1, 2, 3, 4], 0]);
  });

  it('is a fault in just the row whose check throws', async () => {
    const view = ({ entity }) => {
      if (entity.id === 2) throw new Error('Broken.');
      return true;
    };
    const { run } = await cold({ view });
    const { data, errors } = await run(QUERY, holding());
    expect(shown(data.things)).toEqual([1, null, 3, 4]);
    expect(errors).toEqual(['The check "view" failed. things.1']);
  });

  it('judges what a function with a `then` gives, as the executor would await it', async () => {
    const { ask, things, rootValue } = await cold();
    things.rows[1].open = false;
    const then = (resolve) => resolve({ id: 2 });
    rootValue.things = [Object.assign(() => undefined, { id: 1, then }), { id: 3 }];
    expect(await ask()).toEqual([null, 3]);
    rootValue.things[0].then = (resolve) => resolve({ id: 4 });
    expect(await ask()).toEqual([4, 3]);
  });

  it('asks once for an id that is invalidated between two lists of one batch', async () => {
    const { run, things, rootValue, access } = await cold({ ids: [1, 2] });
    rootValue.others = () => (void access.invalidate(['Thing:2']), withIds(2, 3));
    const { data } = await run('{ things { id } others { id } }', holding());
    expect([data.things, data.others].map(shown)).toEqual([
      [1, 2],
      [2, 3],
    ]);
    expect(things.batches).toEqual([['1', '2', '3']]);
  });
});
