import { describe, expect, it, vi } from 'vitest';
import { admin, holding, setup, signal, table } from '../fixtures/setup.js';

const THINGS = `
  type Query { things: [Thing] @public }
  type Thing @customAccess(check: "view", entity: "Thing") { id: ID! }`;
const QUERY = '{ things { id } }';
const withIds = (...ids) => ids.map((id) => ({ id }));
const answer = (...ids) => ({ things: ids.map((id) => id && { id: String(id) }) });

describe('a list whose first row has to be loaded', () => {
  it('loads each undecided id once, in one batch, and none that is cached', async () => {
    const things = table(withIds(1, 2, 3, 4));
    const view = vi.fn(({ entity }) => entity.id !== 4);
    const rootValue = { things: withIds(2) };
    const { run } = await setup({
      sdl: THINGS,
      rootValue,
      entities: { Thing: things.entity },
      checks: { view },
    });
    await run(QUERY, admin);
    const failed = Object.assign(new Error('Broken.'), { id: 9 });
    rootValue.things = [...withIds(1, 2, 3, 3, 4, 5), null, failed, {}];
    expect(await run(QUERY, admin)).toEqual({
      data: answer(1, 2, 3, 3, null, null, null, null, null),
      errors: [
        'FORBIDDEN things.4',
        'FORBIDDEN things.5',
        'Broken. things.7',
        'FORBIDDEN things.8',
      ],
    });
    expect(things.batches).toEqual([['2'], ['1', '3', '4', '5']]);
    expect(view.mock.calls.map(([{ entity }]) => entity.id)).toEqual([2, 1, 3, 4]);
  });

  it('takes one batch under verify too', async () => {
    const things = table(withIds(1, 2, 3));
    const rootValue = { things: withIds(2) };
    const { run } = await setup({
      sdl: THINGS,
      rootValue,
      cache: { verify: 1 },
      entities: { Thing: things.entity },
      checks: { view: () => true },
    });
    await run(QUERY, admin);
    rootValue.things = things.rows;
    expect(await run(QUERY, admin)).toEqual({ data: answer(1, 2, 3) });
    expect(things.batches).toEqual([['2'], ['1', '2', '3']]);
  });

  it('loads for a second check only the rows that the first allows', async () => {
    const [things, shelves] = [table(withIds(1, 2, 3)), table(withIds(1, 2, 3))];
    const { run } = await setup({
      sdl: `${THINGS} extend type Thing @customAccess(check: "shelved", entity: "Shelf")`,
      rootValue: { things: things.rows },
      entities: { Thing: things.entity, Shelf: shelves.entity },
      checks: { view: ({ entity }) => entity.id !== 2, shelved: () => true },
    });
    expect((await run(QUERY, admin)).data).toEqual(answer(1, null, 3));
    expect(things.batches).toEqual([['1', '2', '3']]);
    expect(shelves.batches.map((ids) => ids.toSorted())).toEqual([['1', '3']]);
  });

  it('loads again a row that was invalidated while its batch was under way', async () => {
    const things = table([1, 2, 3].map((id) => ({ id, open: true })));
    const [read, mayArrive] = [signal(), signal()];
    const load = async (ids) => {
      const rows = await things.entity.load(ids);
      await (read.fire(), mayArrive.fired);
      return rows;
    };
    const { run, access } = await setup({
      sdl: THINGS,
      rootValue: { things: withIds(1, 2, 3) },
      entities: { Thing: { load, maxAge: 300 } },
      checks: { view: ({ entity }) => entity.open },
    });
    const during = run(QUERY, admin);
    await read.fired;
    things.rows[2].open = false;
    await access.invalidate(['Thing:3']);
    mayArrive.fire();
    expect((await during).data).toEqual(answer(1, 2, null));
    expect(things.batches).toEqual([['1', '2', '3'], ['3']]);
    expect((await run(QUERY, admin)).data).toEqual(answer(1, 2, null));
  });

  const fail = () => {
    throw new Error('Broken.');
  };

  it.each([
    ['its loader', { load: fail }],
    [
      "the last row's tags",
      { load: (ids) => withIds(...ids), tags: ({ id }) => (id === '3' ? fail() : []) },
    ],
  ])('is a fault in every row, after one try, if %s fails', async (_what, entity) => {
    const load = vi.fn(entity.load);
    const { run, logs, access } = await setup({
      sdl: THINGS,
      rootValue: { things: withIds(1, 2, 3) },
      entities: { Thing: { ...entity, load, maxAge: 300 } },
      checks: { view: () => true },
    });
    expect(await run(QUERY, admin)).toEqual({
      data: answer(null, null, null),
      errors: [0, 1, 2].map((index) => `The check "view" failed. things.${index}`),
    });
    expect([load.mock.calls.length, logs.length, access.stats().size]).toEqual([1, 1, 0]);
  });

  it('is a fault in just the row whose id cannot be read', async () => {
    const broken = Object.defineProperty({}, 'id', { get: fail });
    const { run } = await setup({
      sdl: THINGS,
      rootValue: { things: [{ id: 1 }, broken, { id: 3 }] },
      entities: { Thing: table(withIds(1, 2, 3)).entity },
      checks: { view: () => true },
    });
    expect(await run(QUERY, holding())).toEqual({
      data: answer(1, null, 3),
      errors: ['The input of "Thing" could not be read. things.1'],
    });
  });
});
