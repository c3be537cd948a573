import mysql from 'mysql2/promise';
import { describe, expect, it, onTestFinished } from 'vitest';
import { isMariadbInstalled, startMariadb } from '../fixtures/mariadb.js';
import { needs } from '../fixtures/needs.js';
import { setup, user } from '../fixtures/setup.js';

const BIG = '1234567890123456789';
const ROUNDED = Number(BIG);
const ADVICE = expect.stringMatching(/is a number past 2\^53.*mysql2's "supportBigNumbers"/);

const RULE = '@customAccess(check: "rule", entity: "Claim")';
const notMine = ({ account }) => ({ submitter: { not: account.id } });

/** Claims that others must approve. `listed` is what the list's resolver gives. */
async function start({
  row,
  load = () => [{ id: 1, submitter: 7, teamId: 1, ...row }],
  listed = { id: 1 },
  note,
  type = 'integer',
  where = notMine,
  check = { where },
  entity,
  ask,
}) {
  const approved = [];
  const server = await setup({
    sdl: `
      type Query { claims: [Claim] @public  cards: [Card] @public  ask: Boolean @public }
      type Mutation { approve(id: ID!): Boolean ${RULE} }
      type Claim ${RULE} { title: String }
      type Card { id: ID  canApprove: Boolean @can(field: "Mutation.approve") }`,
    resolvers: {
      Query: {
        claims: () => [listed],
        cards: () => [listed],
        ask: async (_root, _args, context, info) => ask(await server.access.scope(context, info)),
      },
      Mutation: { approve: (_root, { id }) => approved.push(id) > 0 },
    },
    entities: {
      Claim: {
        load,
        properties: { id: type, submitter: type, teamId: type },
        relations: {
          team: { entity: 'Team', key: 'teamId' },
          notes: { entity: 'Note', foreignKey: 'claimId', load: () => [note] },
        },
        ...entity,
      },
      Team: { load: () => [], properties: { id: type } },
      Note: { load: () => [], properties: { claimId: type } },
    },
    checks: { rule: check },
  });
  const approve = async (id, caller) =>
    (await server.run(`mutation { approve(id: "${id}") }`, caller)).data.approve;
  return { ...server, approve, approved };
}

describe.each(['integer', 'string'])('where the type is %s, a number past 2^53', (type) => {
  it.each([
    ['a property', { row: { submitter: ROUNDED } }],
    ['a negative property', { row: { submitter: -(2 ** 53) } }],
    ["a loaded row's id", { row: { id: ROUNDED } }],
    [
      "a relation's key",
      { row: { teamId: ROUNDED }, where: () => ({ NOT: { team: { is: true } } }) },
    ],
    ['a foreign key', { note: { claimId: ROUNDED }, where: () => ({ notes: { none: true } }) }],
    ['what parseId gives', { entity: { parseId: () => ROUNDED } }],
    ["a check's load", { check: async ({ load }) => !(await load('Team', ROUNDED)) }],
    ["a check's holds", { check: async ({ holds }) => !(await holds('read', 'Team', ROUNDED)) }],
  ])('in %s is a fault', async (_place, options) => {
    const { approve, approved, logs } = await start({ type, ...options });
    expect(await approve(1, user(BIG))).toBeNull();
    expect(approved).toEqual([]);
    expect(logs).toEqual([ADVICE]);
  });

  it.each([ROUNDED, { not: ROUNDED }, { in: [1, ROUNDED] }, { notIn: [ROUNDED] }])(
    'in the operand %j is a fault, which names its key',
    async (submitter) => {
      const { approve, logs } = await start({ type, where: () => ({ submitter }) });
      expect(await approve(1, user(1))).toBeNull();
      expect(logs).toEqual([ADVICE]);
      expect(logs[0]).toContain('At "submitter"');
    },
  );
});

it.each([
  [ROUNDED, null, [ADVICE]],
  [BIG, true, []],
  [BigInt(BIG), true, []],
  [Number.MAX_SAFE_INTEGER, true, []],
  [Number.MAX_VALUE, true, []],
])('the bound %o gives %s', async (lt, answer, logged) => {
  const { approve, logs } = await start({ where: () => ({ submitter: { lt } }) });
  expect(await approve(1, user(1))).toBe(answer);
  expect(logs).toEqual(logged);
});

it('leaves a property of the type number alone', async () => {
  const { approve } = await start({
    row: { submitter: 1e20 },
    entity: { properties: { submitter: 'number' }, relations: {} },
    where: () => ({ submitter: { gte: 1e20 } }),
  });
  expect(await approve(1, user(1))).toBe(true);
});

it("refuses an account's id that is such a number", async () => {
  const { access, approve, logs } = await start({ row: { submitter: BIG } });
  expect(await approve(1, user(ROUNDED))).toBeNull();
  expect(logs).toEqual([ADVICE]);
  expect(() => access.account(user(ROUNDED))).toThrow("An account's id is a number past 2^53");
});

it('does not judge a result by the row that its rounded id names', async () => {
  const { run, logs } = await start({
    listed: { id: ROUNDED },
    load: (ids) => ids.map((id) => ({ id, submitter: 7 })),
  });
  expect(await run('{ claims { title } }', user(1))).toEqual({
    data: { claims: [null] },
    errors: ['The input of "Claim" could not be read. claims.0'],
  });
  expect(logs).toEqual([ADVICE]);
});

it('answers no @can field about a rounded id', async () => {
  const { run } = await start({
    listed: { id: ROUNDED },
    load: (ids) => ids.map((id) => ({ id, submitter: 7 })),
  });
  expect(await run('{ cards { canApprove } }', user(1))).toEqual({
    data: { cards: [{ canApprove: null }] },
    errors: [expect.stringMatching(/cards\.0\.canApprove$/)],
  });
});

it.each([
  ['load', (scope) => scope.load('Claim', ROUNDED)],
  ['holds', (scope) => scope.holds('read', 'Claim', ROUNDED)],
  ['prime', (scope) => scope.prime('Claim', [{ id: ROUNDED, submitter: 7, teamId: 1 }])],
])('scope.%s refuses a rounded id', async (_name, ask) => {
  const { run } = await start({ ask });
  expect(await run('{ ask }', user(1))).toEqual({ data: { ask: null }, errors: [ADVICE] });
});

it.runIf(needs(isMariadbInstalled, 'MariaDB'))(
  'lets no submitter approve their own claim, with or without the option of mysql2',
  async () => {
    const { url, remove } = await startMariadb();
    const [plain, exact] = [{}, { supportBigNumbers: true }].map((options) =>
      mysql.createPool({ uri: url, ...options }),
    );
    onTestFinished(() => Promise.all([plain.end(), exact.end()]).finally(remove));
    await plain.query('create table claims (id bigint primary key, submitter bigint)');
    await plain.query(`insert into claims values (1, ${BIG}), (2, 7), (${BIG}, 7)`);
    const on = (pool) =>
      start({
        load: async (ids) => (await pool.query('select * from claims where id in (?)', [ids]))[0],
      });

    const rounding = await on(plain);
    for (const id of [1, 2, BIG]) await rounding.approve(id, user(BIG));
    expect(rounding.approved).toEqual(['2']);
    expect(rounding.logs).toEqual([ADVICE, ADVICE]);

    const keeping = await on(exact);
    for (const id of [1, 2, BIG]) await keeping.approve(id, user(BIG));
    expect(keeping.approved).toEqual(['2', BIG]);
    expect(keeping.logs).toEqual([]);
  },
  60_000,
);
