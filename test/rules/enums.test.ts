import { describe, expect, it } from 'vitest';
import { holding, setup, setupYoga } from '../fixtures/setup.js';

const SECRET = '@permission(all: ["secret"])';

function start(server = setup, guard = {}, more = '') {
  const calls = [];
  return server({
    sdl: `enum Key { NAME  PAY ${SECRET}  WAGE }
      enum Level { TOP ${SECRET} }
      input Order { keys: [[Key]]  then: Order }
      type Query {
        list(by: Key = NAME, order: Order): Int @public
        one: Key @public
        all: [Key] @public
        open: [Key!]! @public @omitDenied
        level: Level
        rows: [Row] @public
      }
      type Row { key: Key }
      ${more}`,
    resolvers: {
      Key: { NAME: 0, PAY: 1, WAGE: 1 },
      Query: {
        list: (_, args) => calls.push(args),
        one: async () => 1,
        all: () => [0, Promise.resolve(1)],
        open: () => [0, 1],
        level: () => 'TOP',
        rows: () => [{ key: 0 }, { key: 1 }],
      },
    },
    guard,
  }).then((app) => ({ ...app, calls }));
}

describe('a guarded enum value', () => {
  it.each([
    ['{ list(by: PAY) }'],
    ['{ list(by: WAGE) }'],
    ['{ list(order: { then: { keys: [[NAME], [null, PAY]] } }) }'],
    ['query($k: Key = PAY) { list(by: $k) }'],
    ['query($o: Order) { list(order: $o) }', { o: { keys: 'PAY' } }],
  ])('is denied as an input in %s', async (query, variables) => {
    const { run, calls } = await start();
    expect(await run(query, holding(), variables)).toEqual({
      data: { list: null },
      errors: ['FORBIDDEN list'],
    });
    expect(calls).toEqual([]);
    expect(await run(query, holding('secret'), variables)).toEqual({ data: { list: 1 } });
    expect(await run('{ list(order: { keys: NAME }) }', holding())).toEqual({ data: { list: 2 } });
  });

  it('is denied as a result', async () => {
    const { run } = await start();
    const { data, errors } = await run('{ one all open level rows { key } }', holding());
    expect(data).toEqual({
      one: null,
      all: ['NAME', null],
      open: ['NAME'],
      level: null,
      rows: [{ key: 'NAME' }, { key: null }],
    });
    expect(errors.sort()).toEqual([
      'FORBIDDEN all.1',
      'FORBIDDEN level',
      'FORBIDDEN one',
      'FORBIDDEN rows.1.key',
    ]);
    expect((await run('{ level open }', holding('secret'))).data).toEqual({
      level: 'TOP',
      open: ['NAME', 'WAGE'],
    });
  });

  it('is denied by can, and in reject mode', async () => {
    const { run } = await start(setupYoga, { mode: 'reject' });
    const { data } = await run(
      '{ permissions { can(field: "Query.list", args: { by: "PAY" }) { allowed } } }',
      holding(),
    );
    expect(data.permissions.can.allowed).toBe(false);
    expect(await run('{ list(by: PAY) }', holding())).toEqual({ errors: ['FORBIDDEN list'] });
  });

  it('is hidden by hideDenied, and so is an enum with no other', async () => {
    const { run, raw } = await start(setupYoga, { hideDenied: true });
    const query =
      '{ key: __type(name: "Key") { enumValues { name } } level: __type(name: "Level") { name } list open }';
    expect((await run(query, holding())).data).toEqual({
      key: { enumValues: [{ name: 'NAME' }] },
      level: null,
      list: 1,
      open: ['NAME'],
    });
    expect((await run(query, holding('secret'))).data.key.enumValues).toHaveLength(3);
    for (const args of [
      ['{ list(by: PAI) }', holding()],
      ['query($k: Key) { list(by: $k) }', holding(), { k: 'PAI' }],
    ]) {
      expect(JSON.stringify((await raw(...args)).errors)).toMatch(/^(?!.*PAY).*PAI/);
    }
  });

  it.each([
    ['extend type Row { a(by: Level = TOP): Int }', 'Row.a(by:): its default holds Level.TOP'],
    ['input In { levels: [Level] = [TOP] }', 'In.levels: its default holds Level.TOP'],
    [
      'input In { l: Level } extend type Row { a(in: [In] = [{ l: TOP }]): Int }',
      'Row.a(in:): its default',
    ],
    ['enum E { A @permission(all: ["secret"], entity: "X") }', 'takes no "entity"'],
    ['directive @sort(by: Key) on FIELD', '@sort(by:): any caller can send Key.PAY here'],
    ['directive @sort(by: [Order!]) on QUERY | OBJECT', '@sort(by:): any caller can send Key.PAY'],
  ])('stops start-up for %s', async (more, message) => {
    await expect(start(setup, {}, more)).rejects.toThrow(message);
  });

  it('may be an argument of a directive that only the schema can use', async () => {
    const { access } = await start(setup, {}, 'directive @sort(by: Key) on FIELD_DEFINITION');
    expect(access.notices).toEqual([]);
  });
});
