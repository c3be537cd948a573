import { AccessResult } from 'fieldgate';
import { describe, expect, it, vi } from 'vitest';
import { brief, holding, setupYoga, table } from '../fixtures/setup.js';

function start(guard) {
  const ran = vi.fn(() => 1);
  const row = { __typename: 'Row', id: 1, secret: 's' };
  const server = setupYoga({
    sdl: `type Query {
        open(all: Boolean @permission(all: ["secret"])): Int @public
        shut: Int @permission(all: ["secret"])
        quiet: [Int] @permission(all: ["secret"]) @omitDenied
        broken: Int @customAccess(check: "broken")
        row: Row @public
        rows: [Row] @omitDenied
        any: [Any] @public
        visible: [Any] @public @omitDenied
        self: Query @public
      }
      type Mutation { open: Int @public, shut: Int @permission(all: ["secret"]) }
      union Any = Row | Vault
      type Vault @permission(all: ["secret"]) { gold: Int }
      type Row @customAccess(check: "reads", entity: "Row") { id: ID, secret: String @permission(all: ["secret"]) }`,
    resolvers: {
      Query: {
        open: ran,
        shut: ran,
        quiet: () => [1],
        broken: ran,
        row: () => row,
        rows: () => [row],
        any: () => [row],
        visible: () => [row],
      },
      Mutation: { open: ran, shut: ran },
    },
    entities: { Row: table([row]).entity },
    checks: {
      reads: ({ account }) => AccessResult.allowedIfHasPermission(account, 'read'),
      broken: () => undefined,
    },
    guard,
  });
  return server.then((parts) => ({ ...parts, ran }));
}

describe('onDecision', () => {
  it('tells who was decided what, by which rule, and whether from the cache', async () => {
    const events = [];
    const { run } = await start({ onDecision: (event) => events.push(event) });
    await run('{ open row { secret } }', holding('read'));
    await run('{ row { id } }', holding('read'));
    const allowed = {
      coordinate: 'Row',
      accountId: 'u1',
      state: 'allowed',
      rule: { check: 'reads' },
    };
    expect(events).toMatchObject([
      { ...allowed, cached: false, path: ['row'], enforced: true },
      {
        coordinate: 'Row.secret',
        state: 'neutral',
        reason: 'Needs the permission "secret".',
        rule: { kind: 'permission', all: ['secret'], coordinate: 'Row.secret' },
        cached: false,
      },
      { ...allowed, cached: true },
    ]);
  });

  it.each([
    ['throws', () => JSON.parse('{')],
    ['rejects', () => Promise.reject(new Error('no disk'))],
    ['tampers', (event) => event.rule.all.pop() && JSON.parse('{')],
  ])('changes no decision if it %s', async (_how, onDecision) => {
    const { run, logs } = await start({ onDecision });
    expect(await run('{ shut }', holding('secret'))).toEqual({ data: { shut: 1 } });
    expect((await run('{ shut }', holding())).errors).toEqual(['FORBIDDEN shut']);
    expect(logs).toEqual(Array(2).fill(expect.stringContaining('onDecision threw')));
  });
});

it('report mode warns, lets everything through and tells what it would have denied', async () => {
  const events = [];
  const onDecision = (event) => events.push(event);
  const { run, logs } = await start({ mode: 'report', hideDenied: true, onDecision });
  expect(logs).toEqual([expect.stringContaining('deny nothing')]);
  expect(await run('{ open(all: true) shut quiet broken rows { secret } }')).toEqual({
    data: { open: 1, shut: 1, quiet: [1], broken: 1, rows: [{ secret: 's' }] },
  });
  expect(events.map(({ coordinate, state, enforced }) => [coordinate, state, enforced])).toEqual(
    ['Query.open', 'Query.shut', 'Query.quiet', 'Query.broken', 'Row', 'Row.secret'].map((each) => [
      each,
      'neutral',
      false,
    ]),
  );
  expect(events[3].fault).toBeInstanceOf(Error);
});

describe('reject mode', () => {
  it.each([
    ['{ open shut }', 'shut'],
    ['mutation { open shut }', 'shut'],
    ['{ open x: open(all: true) }', 'x'],
    ['query ($v: Boolean = true) { open x: open(all: $v) }', 'x'],
    ['{ open row { ...F } } fragment F on Row { secret }', 'row.secret'],
    ['{ open any { ... on Vault { gold } } }', 'any.gold'],
    ['query ($v: Boolean = true) { open shut @include(if: $v) }', 'shut'],
  ])('refuses %s before anything runs', async (query, path) => {
    const { post, ran } = await start({ mode: 'reject' });
    for (const [user, status, code] of [
      [null, 401, 'UNAUTHENTICATED'],
      [holding('read'), 403, 'FORBIDDEN'],
    ]) {
      const response = await post({ query }, user);
      expect([response.status, brief(await response.json())]).toEqual([
        status,
        { errors: [`${code} ${path}`] },
      ]);
    }
    expect(ran).not.toHaveBeenCalled();
  });

  it.each([
    ['{ open shut @skip(if: true) }', undefined],
    ['{ open quiet }', undefined],
    ['{ open visible { ... on Vault { gold } } }', undefined],
    ['{ open row { id } }', ['FORBIDDEN row']],
  ])('leaves %s to the guards, and reads the account once', async (query, errors) => {
    const account = vi.fn(() => holding());
    const { run } = await start({ mode: 'reject', account });
    const result = await run(query);
    expect([result.data.open, result.errors]).toEqual([1, errors]);
    expect(account).toHaveBeenCalledOnce();
  });

  it('walks a fragment once, however often it is spread', async () => {
    const fragments = Array.from(
      { length: 40 },
      (_, n) => `fragment F${n} on Query { a: self { ...F${n + 1} } b: self { ...F${n + 1} } }`,
    );
    const { run } = await start({ mode: 'reject' });
    const query = `{ ...F0 } ${fragments.join(' ')} fragment F40 on Query { shut }`;
    expect((await run(query)).errors).toHaveLength(1);
  });
});
