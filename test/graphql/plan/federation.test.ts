import { AccessResult } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { admin, setup, setupYoga, table, user } from '../../fixtures/setup.js';

const ANYWHERE = `repeatable on FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM
  | UNION | ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION | INPUT_OBJECT | ENUM_VALUE`;
const DECLARED = `directive @authenticated ${ANYWHERE}
  directive @requiresScopes(scopes: [[String!]!]) ${ANYWHERE}
  directive @policy(policies: [[String!]!]) ${ANYWHERE}`;

const token = (...scopes) => ({ ...user('ann'), scopes });
const checks = {
  yes: () => true,
  no: () => false,
  veto: () => AccessResult.forbidden(),
  ann: ({ account }) => account.id === 'ann',
  mine: { where: () => ({ id: 1 }) },
};

const start = (sdl, { guard, ...options } = {}, serve = setup) =>
  serve({
    sdl: `${DECLARED} ${sdl}`,
    checks,
    entities: { Row: table([], { properties: { id: 'integer' } }).entity },
    resolvers: { Query: { a: () => 1 } },
    guard: { standardDirectives: 'enforce', ...guard },
    ...options,
  });
const onField = (rule, ...rest) => start(`type Query { a: Int ${rule} }`, ...rest);
const passes = async ({ run }, caller) => (await run('{ a }', caller)).data.a === 1;

it('takes @authenticated for a signed-in caller', async () => {
  const { run } = await onField('@authenticated');
  expect(await run('{ a }')).toEqual({ data: { a: null }, errors: ['UNAUTHENTICATED a'] });
  expect(await run('{ a }', user('ann'))).toEqual({ data: { a: 1 } });
});

describe('@requiresScopes', () => {
  const HELD = ['', 'a', 'b', 'ab', 'c'];

  it.each([
    ['(scopes: [["a", "b"], ["c"]])', ['ab', 'c']],
    ['(scopes: [["a"], ["b"]])', ['a', 'b', 'ab']],
    ['(scopes: "a")', ['a', 'ab']],
    ['(scopes: ["a", "b"])', ['a', 'b', 'ab']],
    ['(scopes: [["a"]]) @requiresScopes(scopes: [["b"], ["c"]])', ['ab']],
  ])('%s lets in %j', async (rest, expected) => {
    const app = await onField(`@requiresScopes${rest}`);
    const answers = await Promise.all(HELD.map((held) => passes(app, token(...held))));
    expect(HELD.filter((_held, index) => answers[index])).toEqual(expected);
  });

  it('takes no role, permission or part of a name for a scope, and no scope for them', async () => {
    const app = await start(`type Query {
      a: Int @requiresScopes(scopes: [["read"]])  b: Int @permission(all: ["read"])
    }`);
    for (const caller of [admin, user('ann', 'read'), token('reader'), token('READ'), null]) {
      expect(await passes(app, caller)).toBe(false);
    }
    expect((await app.run('{ a b }', token('read'))).errors).toEqual(['FORBIDDEN b']);
  });

  it("is a fault for a token's scopes that are still one string", async () => {
    const { run, logs } = await onField('@requiresScopes(scopes: [["a"]])');
    expect((await run('{ a }', { ...user('ann'), scopes: 'a b' })).errors).toEqual([
      'The account is not valid. a',
    ]);
    expect(logs).toEqual([expect.stringContaining("An account's scopes")]);
  });

  it.each([
    ['@authenticated', 'enforce'],
    ['@requiresScopes(scopes: [["a"]]) @permission(all: ["read"])', 'ignore'],
    ['@requiresScopes(scopes: [["a"]]) @permission(all: ["read"])', undefined],
  ])('leaves scopes unread for %s under %s', async (rule, standardDirectives) => {
    const app = await onField(rule, { guard: { standardDirectives } });
    const caller = Object.defineProperty(user('ann', 'read'), 'scopes', {
      get: () => expect.unreachable(),
    });
    expect(await passes(app, caller)).toBe(true);
  });
});

it.each([
  ['[["yes", "ann"]]', true],
  ['[["yes", "no"]]', false],
  ['[["no", "yes"], ["ann"]]', true],
  ['["no", "yes"]', true],
  ['"no"', false],
  ['[["veto"], ["yes"]]', false],
  ['[["yes"], ["veto"]]', true],
])('@policy(policies: %s) gives %s', async (policies, expected) => {
  expect(await passes(await onField(`@policy(policies: ${policies})`), token())).toBe(expected);
});

describe.each([
  '@authenticated',
  '@requiresScopes(scopes: [["a"]])',
  '@policy(policies: [["ann"]])',
])('%s', (rule) => {
  const thing = { __typename: 'Thing', n: 1 };

  it.each([
    ['an object', `type Query { a: Thing } type Thing ${rule} { n: Int }`, '{ n }', thing],
    [
      'an interface',
      `type Query { a: Thing } interface I ${rule} { n: Int } type Thing implements I { n: Int }`,
      '{ n }',
      thing,
    ],
    [
      'a member of a union',
      `type Query { a: U } union U = Thing  type Thing { n: Int } extend type Thing ${rule}`,
      '{ __typename }',
      thing,
    ],
    ['a root type', `type Query ${rule} { a: Int }`, '', 1],
    ['a scalar', `type Query { a: [Pin!] } scalar Pin ${rule}`, '', [1]],
    ['an extended scalar', `type Query { a: Pin } scalar Pin  extend scalar Pin ${rule}`, '', 1],
    ['an enum', `type Query { a: Level } enum Level ${rule} { LOW }`, '', 'LOW'],
  ])("holds on %s, and counts as the root field's rule", async (_place, sdl, below, value) => {
    const { run } = await start(sdl, { resolvers: { Query: { a: () => value } } });
    expect(await run(`{ a ${below} }`)).toEqual({
      data: { a: null },
      errors: ['UNAUTHENTICATED a'],
    });
    expect(await run(`{ a ${below} }`, token('a'))).toEqual({ data: { a: expect.anything() } });
  });

  it('on a scalar stops a mutation before it writes, and does not guard an input', async () => {
    let writes = 0;
    const { run } = await start(
      `type Query { a(pin: Pin): Int @public } type Mutation { reset: Pin } scalar Pin ${rule}`,
      { resolvers: { Query: { a: () => 1 }, Mutation: { reset: () => ++writes } } },
    );
    expect((await run('mutation { reset }')).errors).toEqual(['UNAUTHENTICATED reset']);
    expect([writes, await run('{ a(pin: 1) }')]).toEqual([0, { data: { a: 1 } }]);
  });
});

it.each([
  ['a: Int @requiresScopes(scopes: [])', 'Query.a: "scopes" must be lists of names'],
  ['a: Int @requiresScopes(scopes: [["a"], []])', '"scopes" must be lists of names'],
  ['a: Int @requiresScopes(scopes: [[""]])', '"scopes" must be lists of names'],
  ['a: Int @requiresScopes(scopes: [[["a"]]])', '"scopes" must be lists of names'],
  ['a: Int @requiresScopes', '"scopes" must be lists of names'],
  ['a: Int @policy(policies: null)', '"policies" must be lists of names'],
  ['a: Int @policy(policies: [["yes"], ["anne"]])', 'unknown check "anne". Did you mean "ann"?'],
  ['a: Int @policy(policies: [["mine"]])', 'the check "mine" is a condition'],
  ['a(x: Int @authenticated): Int @public', '@authenticated cannot be enforced on an argument.'],
  ['a: E @public } enum E { X @authenticated', 'cannot be enforced on an enum value.'],
  ['a(x: I): Int @public } input I @authenticated { x: Int', 'cannot be enforced on an input type'],
  ['a: U @public } union U @authenticated = T type T { n: Int', 'cannot be enforced on a union.'],
])('stops start-up for %s', async (field, message) => {
  await expect(start(`type Query { ${field} }`)).rejects.toThrow(message);
});

it.each([
  ['link', 'federation/v2.6", import: [{ name: "@authenticated", as: "@in" }]', 'in'],
  ['link', 'federation/v2.6/?a#b", import: { name: "@authenticated", as: "@in" }', 'in'],
  ['use', 'federation/v2.6", import: [{ name: "@authenticated", as: "@in" }]', 'in'],
  ['link', 'authenticated/v0.1", as: "in"', 'in'],
  ['link', 'federation/v2.6", import: [{ name: "@authenticated", as: "@public" }]', 'public'],
])('follows @%s to %s', async (link, rest, name) => {
  const app = await start(`scalar Import  directive @in on FIELD_DEFINITION
    directive @${link}(url: String, as: String, import: [Import]) on SCHEMA
    schema @${link}(url: "https://specs.apollo.dev/${rest}) { query: Query }
    type Query { a: Int @${name} }`);
  expect([await passes(app, null), await passes(app, token())]).toEqual([false, true]);
});

describe('unless they are enforced', () => {
  const rule = '@authenticated @policy(policies: [["unknown"]])';

  it.each([
    [undefined, ['@authenticated', '@policy']],
    ['ignore', []],
  ])('they guard nothing, and under %s get notices for %j', async (standardDirectives, names) => {
    const app = await onField(`${rule} @public`, { guard: { standardDirectives } });
    expect(await passes(app, null)).toBe(true);
    expect(app.access.notices).toMatchObject(
      names.map((name) => ({
        code: 'foreign-directive',
        message: expect.stringContaining(`Query.a: Fieldgate does not enforce ${name}.`),
      })),
    );
  });

  it("they are not a root field's rule", async () => {
    await expect(onField(rule, { guard: { standardDirectives: 'ignore' } })).rejects.toThrow(
      'Query.a: this root field has no rule.',
    );
  });
});

it('refuses another value of the option', async () => {
  await expect(onField('@public', { guard: { standardDirectives: true } })).rejects.toThrow(
    'standardDirectives',
  );
});

describe('on Yoga', () => {
  const sdl = `type Query { a: Int @authenticated  pin: Pin  ruled: Int @policy(policies: [["ann"]]) }
    scalar Pin @requiresScopes(scopes: [["a"], ["b"]])`;

  it('hideDenied goes by sign-in and scopes, and shows what a policy decides', async () => {
    const { run } = await start(sdl, { guard: { hideDenied: true } }, setupYoga);
    const shown = async (caller) => {
      const { data } = await run(
        '{ root: __type(name: "Query") { fields { name } } pin: __type(name: "Pin") { name } }',
        caller,
      );
      const names = [...data.root.fields, data.pin].map((each) => each?.name);
      return names.filter((name) => name && name !== 'permissions').join(' ');
    };
    expect([await shown(null), await shown(token('b')), await shown(token('c'))]).toEqual([
      'ruled',
      'a pin ruled Pin',
      'a ruled',
    ]);
  });

  it('reject mode does too, and leaves a policy to its guard', async () => {
    const { run } = await start(sdl, { guard: { mode: 'reject' } }, setupYoga);
    expect(await run('{ a }')).toEqual({ errors: ['UNAUTHENTICATED a'] });
    expect(await run('{ a pin }', token('c'))).toEqual({ errors: ['FORBIDDEN pin'] });
    expect(await run('{ a pin }', token('a'))).toEqual({ data: { a: 1, pin: null } });
    expect(await run('{ a ruled }', user('bo'))).toEqual({
      data: { a: 1, ruled: null },
      errors: ['FORBIDDEN ruled'],
    });
  });
});
