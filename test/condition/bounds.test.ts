import { describe, expect, it } from 'vitest';
import { setup, table, user } from '../fixtures/setup.js';

/** Document 1 has a low level, and a copy of a high one. Document 2 is high, and has no copy. */
async function start(condition) {
  const docs = table([
    { id: 1, level: 1, score: 1, due: new Date(1), originalId: null },
    { id: 2, level: 9, score: 9, due: new Date(9), originalId: 1 },
  ]);
  const server = await setup({
    sdl: `type Query { docs: [Doc!] @public @omitDenied filter: String @public }
      type Doc @customAccess(check: "view", entity: "Doc") { id: Int! }`,
    resolvers: {
      Query: {
        docs: () => docs.rows,
        filter: async (_root, _args, context, info) =>
          JSON.stringify(await (await server.access.scope(context, info)).filter('Doc')),
      },
    },
    entities: {
      Doc: {
        ...docs.entity,
        properties: {
          id: 'integer',
          level: 'integer',
          score: 'number',
          due: 'date',
          originalId: 'integer',
        },
        relations: {
          original: { entity: 'Doc', key: 'originalId' },
          copies: { entity: 'Doc', foreignKey: 'originalId', load: () => docs.rows.slice(1) },
        },
      },
    },
    checks: { view: { where: condition } },
  });
  return server;
}

const FAULT = { data: { docs: null }, errors: ['The check "view" failed. docs.0'] };

describe.each([
  ['NOT', (test) => ({ NOT: test })],
  ['NOT.OR[1].AND[0]', (test) => ({ NOT: { OR: [{ id: 3 }, { AND: [test] }] } })],
  ['NOT.original.is', (test) => ({ NOT: { original: { is: test } } })],
  ['NOT.copies.some', (test) => ({ NOT: { copies: { some: test } } })],
  ['copies.none', (test) => ({ copies: { none: test } })],
  ['copies.some.NOT', (test) => ({ copies: { some: { NOT: test } } })],
  ['NOT.copies.none.NOT', (test) => ({ NOT: { copies: { none: { NOT: test } } } })],
])('under %s', (path, negate) => {
  it.each([
    ['level', 'gt', '', 'integer'],
    ['level', 'gte', 'high', 'integer'],
    ['level', 'lt', true, 'integer'],
    ['score', 'lte', NaN, 'number'],
    ['due', 'gt', 'soon', 'date'],
    ['due', 'lt', new Date(NaN), 'date'],
  ])('%s %s %o is a fault, in the guard and in a filter', async (property, order, bound, type) => {
    const { run, logs } = await start(() => negate({ [property]: { [order]: bound } }));
    expect(await run('{ docs { id } }', user(1))).toEqual(FAULT);
    expect(logs).toEqual([
      expect.stringContaining(`At "${path}.${property}.${order}": the bound is no ${type}`),
    ]);
    expect(await run('{ filter }', user(1))).toEqual({
      data: { filter: null },
      errors: ['The check "view" failed. filter'],
    });
  });
});

it("takes an anonymous caller's id for no bound", async () => {
  const { run } = await start(({ account }) => ({ NOT: { level: { gt: account.id } } }));
  expect(await run('{ docs { id } }', user(5))).toEqual({ data: { docs: [{ id: 1 }] } });
  expect(await run('{ docs { id } }')).toEqual(FAULT);
});

it.each([
  [{ level: { gt: 'high' } }, []],
  [{ NOT: { NOT: { level: { gt: 'high' } } } }, []],
  [{ copies: { none: { NOT: { level: { gt: 'high' } } } } }, [2]],
  [{ OR: [{ NOT: { id: 1 } }, { level: { gt: 'high' } }] }, [2]],
  [{ NOT: { level: { gt: '1.5' } } }, [1]],
  [{ NOT: { level: { gt: Infinity } } }, [1, 2]],
])('%j is no fault, and matches %j', async (condition, ids) => {
  const { run } = await start(() => condition);
  expect(await run('{ docs { id } }', user(1))).toEqual({
    data: { docs: ids.map((id) => ({ id })) },
  });
});
