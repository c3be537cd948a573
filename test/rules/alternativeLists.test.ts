// @anyAccess over a list of ids.
import { AccessResult } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { setup, table, user } from '../fixtures/setup.js';

/** Ann owns 1, 2 is open, 3 is neither, and she has a role in 4. */
async function start(sdl, rootValue) {
  const docs = table(
    [
      { id: 1, owner: 'ann', open: false },
      { id: 2, owner: 'bo', open: true },
      { id: 3, owner: 'bo', open: false },
      { id: 4, owner: 'bo', open: false },
    ],
    {
      properties: { id: 'integer', owner: 'string', open: 'boolean' },
      group: 'doc',
      idFrom: { given: ({ ids }) => ids },
    },
  );
  const { run } = await setup({
    sdl,
    rootValue: { docs: true, ...rootValue },
    roles: [{ id: 'guest', groupType: 'doc', permissions: ['read'] }],
    entities: { Doc: docs.entity },
    checks: {
      own: { where: ({ account }) => ({ owner: account.id }) },
      open: async ({ entity }) => entity.open,
      openOrBarred: ({ entity }) => entity.open || AccessResult.forbidden(),
    },
  });
  const ann = { ...user('ann'), memberships: [{ type: 'doc', id: 4, roles: ['guest'] }] };
  const allows = async (query) => {
    const { errors = [] } = await run(query, ann);
    for (const error of errors) expect(error).toMatch(/^FORBIDDEN/);
    return errors.length === 0;
  };
  return { allows, docs, run: (query) => run(query, ann) };
}

const anyOf = (source, ...entries) =>
  `@anyAccess(rules: [${entries.map((entry) => `{ ${entry}, entity: "Doc", ${source} }`)}])`;
const ENTRIES = ['check: "own"', 'check: "open"', 'all: ["read"]'];

describe.each([
  [
    'an argument',
    'type Query { docs(ids: [ID!]!): Boolean RULE }',
    'idArg: "ids"',
    '{ docs(ids: IDS) }',
  ],
  [
    'an argument of a mutation',
    'type Query type Mutation { docs(ids: [ID!]!): Boolean RULE }',
    'idArg: "ids"',
    'mutation { docs(ids: IDS) }',
  ],
  [
    'a list of inputs',
    'input Ref { id: ID! } type Query { docs(refs: [Ref!]!): Boolean RULE }',
    'idArg: "refs.id"',
    '{ docs(refs: REFS) }',
  ],
  [
    'a finder',
    'type Query { docs(ids: [ID!]!): Boolean RULE }',
    'idFrom: "given"',
    '{ docs(ids: IDS) }',
  ],
  [
    'a property',
    'type Query { pile(ids: [ID!]!): Pile @public } type Pile RULE { ids: [ID] }',
    'idField: "ids"',
    '{ pile(ids: IDS) { ids } }',
  ],
])('where the entries take the same ids from %s,', (_what, sdl, source, query) => {
  const startWith = (...entries) =>
    start(sdl.replace('RULE', anyOf(source, ...entries)), { pile: (args) => args });
  const queryFor = (ids) =>
    query.replace('IDS', `[${ids}]`).replace('REFS', `[${ids.map((id) => `{ id: ${id} }`)}]`);

  it.each([
    [[1, 2], true],
    [[4, 2, 1], true],
    [[2, 1, 2, 1], true],
    [[1, 2, 3], false],
    [[3, 4], false],
    [[1, 2, 99], false],
    [[], false],
  ])('%j is allowed: %s', async (ids, expected) => {
    for (const entries of [ENTRIES, ENTRIES.toReversed()])
      expect(await (await startWith(...entries)).allows(queryFor(ids))).toBe(expected);
  });

  it('an entry that forbids an id counts only if no earlier one allowed that id', async () => {
    const later = await startWith('check: "own"', 'check: "openOrBarred"');
    const earlier = await startWith('check: "openOrBarred"', 'check: "own"');
    const query = queryFor([1, 2]);
    expect([await later.allows(query), await earlier.allows(query)]).toEqual([true, false]);
  });

  it('the rows load in one batch', async () => {
    const { allows, docs } = await startWith(...ENTRIES);
    await allows(queryFor([1, 2, 4]));
    expect(docs.batches).toEqual([['1', '2', '4']]);
  });
});

it('entries that take different ids must each allow all of their own', async () => {
  const { allows } =
    await start(`type Query { docs(a: [ID!]!, b: [ID!]!): Boolean @anyAccess(rules: [
    { check: "own", entity: "Doc", idArg: "a" }, { check: "open", entity: "Doc", idArg: "b" }
  ]) }`);
  expect(await allows('{ docs(a: [1, 2], b: [1, 2]) }')).toBe(false);
  expect(await allows('{ docs(a: [1, 2], b: [2]) }')).toBe(true);
});

it('an id that passes one rule must still pass the next', async () => {
  const { allows } = await start(`type Query { docs(ids: [ID!]!): Boolean
    ${anyOf('idArg: "ids"', 'check: "own"', 'check: "open"')}
    ${anyOf('idArg: "ids"', 'check: "open"', 'all: ["read"]')} }`);
  expect([await allows('{ docs(ids: [2, 2]) }'), await allows('{ docs(ids: [1, 2]) }')]).toEqual([
    true,
    false,
  ]);
});

it('an id that passes in one call does not stand for the one in its place in another', async () => {
  const { run } = await start(
    `type Query { docs(ids: [ID!]!): Boolean ${anyOf('idArg: "ids"', ...ENTRIES)} }`,
  );
  expect(await run('{ a: docs(ids: [1, 2]) b: docs(ids: [3, 2]) }')).toEqual({
    data: { a: true, b: null },
    errors: ['FORBIDDEN b'],
  });
});
