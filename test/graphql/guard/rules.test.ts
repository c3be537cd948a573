import { AccessResult } from 'fieldgate';
import { GraphQLScalarType } from 'graphql';
import { describe, expect, it, vi } from 'vitest';
import { folder } from '../../fixtures/folder.js';
import { admin, holding, setup, table } from '../../fixtures/setup.js';

async function whoPasses(run, query, candidates) {
  const results = await Promise.all(candidates.map((roles) => run(query, holding(...roles))));
  return results.map(({ errors }) => !errors);
}

it('needs every name in all and one in any', async () => {
  const { run } = await setup({
    sdl: 'type Query { a: Int @permission(all: ["secret"], any: ["read", "write"]) }',
  });
  const candidates = [['secret'], ['read', 'write'], ['secret', 'read'], ['secret', 'write']];
  expect(await whoPasses(run, '{ a }', candidates)).toEqual([false, false, true, true]);
});

it('reads rules from *.access.yml and the rules option, beside the directives', async () => {
  const { run } = await setup({
    sdl: `type Query {
      any: Int, all: Int, lists: Int, open: Int, shut: Int, own: Int
      both: Int @permission(all: ["read"])
    }`,
    config: folder({
      'app.access.yml': `
        Query.any: { _permission: 'read+write' }
        Query.all: { requirements: { _permission: 'read, write' } }
        Query.open: { _access: 'TRUE' }
        Query.shut: { _access: 'FALSE' }
        Query.both: { _permission: write, _access: 'TRUE' }`,
    }),
    rules: {
      'Query.lists': { _permission: { all: ['write'] } },
      'Query.own': { _custom_access: 'writes' },
    },
    checks: { writes: ({ account }) => account.roles.includes('write') },
  });
  const passes = (field) =>
    whoPasses(run, `{ ${field} }`, [[], ['write'], ['read', 'write'], ['admin']]);
  expect(await passes('any')).toEqual([false, true, true, true]);
  expect(await passes('all')).toEqual([false, false, true, true]);
  expect(await passes('both')).toEqual([false, false, true, true]);
  expect(await passes('lists')).toEqual([false, true, true, true]);
  expect(await passes('open')).toEqual([true, true, true, true]);
  expect(await passes('shut')).toEqual([false, false, false, false]);
  expect(await passes('own')).toEqual([false, true, true, false]);
});

it('runs no check if permissions fail, and no resolver if either does', async () => {
  const [no, a] = [vi.fn(() => false), vi.fn()];
  const { run } = await setup({
    sdl: 'type Query { a: Int @customAccess(check: "no") @permission(all: ["read"]) }',
    rootValue: { a },
    checks: { no },
  });
  expect(await run('{ a }')).toEqual({ data: { a: null }, errors: ['UNAUTHENTICATED a'] });
  expect(no).not.toHaveBeenCalled();
  expect(await run('{ a }', admin)).toEqual({ data: { a: null }, errors: ['FORBIDDEN a'] });
  expect([no.mock.calls.length, a.mock.calls.length]).toEqual([1, 0]);
});

it('never lets @public lift a rule', async () => {
  const { run } = await setup({
    sdl: `type Query @public { a: Int @permission(all: ["read"]), b: Int, t: T }
      type T @permission(all: ["read"]) { a: Int @public }`,
    rootValue: { a: 1, b: 2, t: { a: 1 } },
  });
  expect(await run('{ a b t { a } }', holding())).toEqual({
    data: { a: null, b: 2, t: null },
    errors: ['FORBIDDEN a', 'FORBIDDEN t'],
  });
});

it('keeps reasons from clients unless told otherwise', async () => {
  const options = {
    sdl: 'type Query { a: Int @customAccess(check: "no"), b: Int @permission(all: ["read"]) }',
    checks: { no: () => AccessResult.forbidden('It is locked.') },
  };
  const hidden = await (await setup(options)).raw('{ a b }', holding());
  expect(JSON.stringify(hidden)).not.toMatch(/locked|read/);
  const { raw } = await setup({ ...options, guard: { exposeReasons: true } });
  expect(raw('{ a b }', holding()).errors.map(({ extensions }) => extensions.reason)).toEqual([
    'It is locked.',
    'Needs the permission "read".',
  ]);
});

it('reports a denial by permissions once per selected field, and a non-null one per row', async () => {
  const { run } = await setup({
    sdl: `type Query { rows: [Row] @public }
      type Row { a: Int @permission(all: ["read"]), b: Int! @permission(all: ["read"]) }`,
    rootValue: { rows: [{ a: 1 }, { a: 2 }] },
  });
  const query = '{ x: rows { ...A } y: rows { ...A again: a } } fragment A on Row { a }';
  expect((await run(query, holding())).errors).toEqual([
    'FORBIDDEN x.0.a',
    'FORBIDDEN y.0.a',
    'FORBIDDEN y.0.again',
  ]);
  expect(await run('{ rows { b } }', holding())).toEqual({
    data: { rows: [null, null] },
    errors: ['FORBIDDEN rows.0.b', 'FORBIDDEN rows.1.b'],
  });
});

describe('the id of an entity', () => {
  const things = () => ({
    entities: { Thing: table([{ id: 1, ok: true }, { id: 2, ok: true }, { id: 3 }]).entity },
    checks: { ok: ({ entity }) => entity.ok === true },
  });

  it.each([
    ['[{ id: 1 }, { id: 2 }]', true],
    ['[{ id: 1 }, { id: 3 }]', false],
    ['[{ id: 1 }, { id: 404 }]', false],
    ['[{ id: 1 }, {}]', false],
    ['[{ id: 1 }, null]', false],
    ['[{ id: "" }]', false],
    ['[]', false],
    ['null', false],
  ])('must pass for every item of %s', async (items, isAllowed) => {
    const { raw } = await setup({
      sdl: `input Item { id: ID }
        type Query { a(items: [Item]): Int @customAccess(check: "ok", entity: "Thing", idArg: "items.id") }`,
      guard: { exposeReasons: true },
      ...things(),
    });
    const { errors = [] } = await raw(`{ a(items: ${items}) }`, holding());
    expect(errors.map(({ message }) => message)).toEqual(
      isAllowed ? [] : ['Access to Query.a is denied.'],
    );
  });

  it('comes from the property or argument that the rule names', async () => {
    const { run } = await setup({
      sdl: `type Query { part: Part @public }
        type Part {
          a(id: ID): Int @customAccess(check: "ok", entity: "Thing", idField: "thingId")
          b(id: ID): Int @customAccess(check: "ok", entity: "Thing", idArg: "id")
        }`,
      rootValue: { part: { id: 3, thingId: 1, a: 1, b: 2 } },
      ...things(),
    });
    expect(await run('{ part { a(id: 3) no: b(id: 3) yes: b(id: 2) } }', holding())).toEqual({
      data: { part: { a: 1, no: null, yes: 2 } },
      errors: ['FORBIDDEN part.no'],
    });
  });
});

describe('@omitDenied', () => {
  const options = {
    sdl: `type Query {
        list: [T!]! @omitDenied
        nested: [[T]] @omitDenied
        one: T @omitDenied
        shut: [Int!]! @permission(all: ["secret"]) @omitDenied
      }
      type T @customAccess(check: "odd") { n: Int }`,
    checks: { odd: ({ parent }) => parent.n.valueOf() % 2 === 1 },
  };

  it('leaves out what is denied, with no error', async () => {
    const [one, two] = [{ n: 1 }, { n: 2 }];
    const rootValue = { list: [one, Promise.resolve(two)], nested: [[two, null], [one]], one: two };
    const { run } = await setup({ ...options, rootValue });
    expect(await run('{ list { n } nested { n } one { n } shut }')).toEqual({
      data: { list: [one], nested: [[null], [one]], one: null, shut: [] },
    });
    expect(rootValue.nested[0]).toHaveLength(2);
  });

  it('does not leave out a fault', async () => {
    const { run } = await setup({ ...options, rootValue: { nested: [[{}, { n: 1 }]] } });
    expect(await run('{ nested { n } }')).toEqual({
      data: { nested: [[null, { n: 1 }]] },
      errors: ['The check "odd" failed. nested.0.0'],
    });
  });
});

it.each([
  [
    'a cached denial follows an uncached one',
    '{ rows(ids: [2]) { name } }',
    '{ rows(ids: [1, 2]) { name } }',
  ],
  [
    'a denied item follows one with a pending field',
    '{ __typename }',
    '{ rows(ids: [1, 0]) { name } }',
  ],
])('leaves no rejection unhandled when %s in a non-null list', async (_when, first, second) => {
  const { run } = await setup({
    sdl: `type Query { rows(ids: [Int!]!): [Row!] @public }
      type Row @customAccess(check: "positive") { name: String! @customAccess(check: "no", entity: "Row") }`,
    rootValue: { rows: ({ ids }) => ids.map((id) => ({ id })) },
    entities: { Row: table([{ id: 1 }, { id: 2 }]).entity },
    checks: { no: () => false, positive: ({ parent }) => parent.id > 0 },
  });
  const unhandled = vi.fn();
  process.on('unhandledRejection', unhandled);
  await run(first);
  expect((await run(second)).data).toEqual({ rows: null });
  await new Promise((resolve) => setTimeout(resolve));
  process.off('unhandledRejection', unhandled);
  expect(unhandled).not.toHaveBeenCalled();
});

it("leaves no rejection unhandled when the application's own error meets a partly warm cache", async () => {
  const rows = [{ id: 1 }, { id: 2 }];
  const { run } = await setup({
    sdl: `type Query @public { rows: [Row!], second: Row }
      type Row { name: String!, notes: Int @customAccess(check: "yes", entity: "Row") }`,
    rootValue: { rows, second: rows[1] },
    entities: { Row: table(rows).entity },
    checks: { yes: () => true },
  });
  await run('{ second { notes } }');
  // The test runner fails on an unhandled rejection.
  expect((await run('{ rows { notes name } }')).data).toEqual({ rows: null });
  await new Promise((resolve) => setTimeout(resolve));
});

describe('a value that keeps its state private', () => {
  class Secret {
    #text;
    constructor(text) {
      this.#text = text;
    }
    toString() {
      return this.#text;
    }
  }
  const Code = {
    parseValue: (text) => new Secret(text),
    parseLiteral: ({ value }) => new Secret(value),
    serialize: (secret) => Secret.prototype.toString.call(secret),
  };
  const start = () =>
    setup({
      sdl: `scalar Code enum Level { LOW HIGH }
        input In { level: Level = LOW @permission(all: ["write"]) }
        type Query @public { a(code: Code = "a" @permission(all: ["write"]), in: In = {}): Int, row: Row, b(id: Code): Int }
        type Row { id: Code, may: Boolean @can(field: "Query.b") }`,
      resolvers: {
        Code: new GraphQLScalarType({ name: 'Code', ...Code }),
        Level: { LOW: new Secret('low'), HIGH: new Secret('high') },
      },
      rootValue: { a: 1, row: { id: new Secret('7') } },
    });

  it('does not pass for the default', async () => {
    const { run } = await start();
    const query =
      '{ a same: a(code: "a", in: { level: LOW }) code: a(code: "b") level: a(in: { level: HIGH }) }';
    expect((await run(query)).data).toEqual({ a: 1, same: 1, code: null, level: null });
  });

  it('can be the id that @can asks about', async () => {
    expect(await (await start()).run('{ row { may } }')).toEqual({ data: { row: { may: true } } });
  });
});
