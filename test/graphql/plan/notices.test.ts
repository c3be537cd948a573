import { createAccess, protectSchema } from 'fieldgate';
import { GraphQLInt, GraphQLObjectType, GraphQLSchema } from 'graphql';
import { describe, expect, it } from 'vitest';
import { fieldgate } from '../../fixtures/cli.js';
import { folder } from '../../fixtures/folder.js';
import { createTestAccess, setup } from '../../fixtures/setup.js';

const account = () => null;
const foreign = (name) => `directive @${name} on FIELD_DEFINITION
  type Query { user: User @public }
  type User { email: String @${name}, phone: String @${name} }`;

it.each(['authenticated', 'requiresScopes', 'policy', 'auth', 'federation__authenticated'])(
  '@%s gets one notice, which is logged once and stops no strict program',
  async (name) => {
    const { access, logs, unguarded } = await setup({ sdl: foreign(name), strict: true });
    protectSchema(unguarded, access, { account });
    const advice =
      name === 'auth'
        ? 'Unless something else does, add a rule.'
        : 'Set "standardDirectives" to "enforce", or to "ignore" if something else does.';
    const message = `User.email and 1 more: Fieldgate does not enforce @${name}. ${advice}`;
    expect(access.notices).toMatchObject([{ code: 'foreign-directive', message, line: 3 }]);
    expect(logs).toEqual([expect.stringContaining(`${message} [foreign-directive]`)]);
  },
);

it.each([
  [{ permissions: { all: ['read'] } }, 'permission'],
  [[{ name: 'customaccess', args: { check: 'a' } }], 'customAccess'],
])('%j in extensions gets a notice', async (directives, meant) => {
  const { access } = await createTestAccess();
  const fields = { a: { type: GraphQLInt, extensions: { directives } } };
  const schema = new GraphQLSchema({ query: new GraphQLObjectType({ name: 'Query', fields }) });
  protectSchema(schema, access, { account, unguarded: 'allow' });
  expect(access.notices).toMatchObject([
    { code: 'misspelt-directive', message: expect.stringContaining(`Did you mean "${meant}"?`) },
  ]);
});

it.each([
  ['type Query { u: U } type U @permission(all: ["read"]) { name: String @public }', ['U.name']],
  ['type Query { a: Int @public @permission(all: ["read"]) }', ['Query.a']],
  ['type Query @permission(all: ["read"]) { a: Int @public }', ['Query.a']],
  ['type Query @public { a: Int, b: Int @permission(all: ["read"]) }', []],
  ['type Query implements I { a: Int } interface I { a: Int @public }', []],
])('in %s, @public changes nothing at %j', async (sdl, coordinates) => {
  const { access } = await setup({ sdl });
  expect(access.notices.map(({ code, message }) => [code, message.split(':')[0]])).toEqual(
    coordinates.map((coordinate) => ['needless-public', coordinate]),
  );
});

it('an ordinary payload is not taken for a namespace', async () => {
  const { access } = await setup({
    sdl: `type Query { a: Int @public } type Mutation { save: SavePayload @public, add: Added @public }
      type SavePayload { edge(order: String): Int } type Added { id: ID, ok: Boolean, url(size: Int): String }`,
  });
  expect(access.notices).toEqual([]);
});

describe('ignore', () => {
  const roles = [{ id: 'editor', permissions: ['defined in PHP'] }];

  it('silences a notice', async () => {
    const { access, logs } = await setup({ sdl: foreign('auth'), ignore: ['foreign-directive'] });
    expect([access.notices, logs]).toEqual([[], []]);
  });

  it('silences a warning by its code, under strict and after a reload too', async () => {
    expect((await createAccess({ roles })).problems).toMatchObject([{ code: 'undefined-grant' }]);
    await expect(createAccess({ roles, strict: true })).rejects.toThrow('nothing defines');
    const access = await createAccess({ roles, strict: true, ignore: ['undefined-grant'] });
    await access.reload();
    expect(access.problems).toEqual([]);
  });

  it('refuses an unknown code', async () => {
    await expect(createAccess({ ignore: ['undefined-grants'] })).rejects.toThrow(
      'no warning or notice has the code "undefined-grants". Did you mean "undefined-grant"?',
    );
  });

  it('is a flag of the command', async () => {
    const root = folder({ 'a.graphql': foreign('auth'), 'user.role.a.yml': 'permissions: [b]' });
    const check = (...flags) =>
      fieldgate(root, 'check', '--strict', '--schema', '@a.graphql', '--config', '@.', ...flags);
    expect(await check()).toMatchObject({
      code: 1,
      out: expect.stringContaining('0 errors, 1 warning, 1 notice.'),
    });
    expect(await check('--ignore', 'undefined-grant')).toMatchObject({ code: 0 });
    expect((await check('--ignore', 'undefined-grant,foreign-directive')).out).toContain(
      '0 errors, 0 warnings.',
    );
    expect(await check('--ignore', 'nothing')).toMatchObject({ code: 2 });
  });
});

it.each([
  ['to: ID!', '', ['unanswerable-can']],
  ['to: ID', '', ['unanswerable-can']],
  ['to: ID = 1', '', []],
  ['to: ID', 'optional: true', []],
])('@can for a rule on the argument %s %s gets the notices %j', async (arg, more, codes) => {
  const { access } = await setup({
    sdl: `type Query { post: Post @public }
      type Mutation {
        move(id: ID!, ${arg}): Int
          @customAccess(check: "yes", entity: "Post")
          @customAccess(check: "yes", entity: "Post", idArg: "to" ${more})
      }
      type Post { canMove: Boolean @can(field: "Mutation.move") }`,
    entities: { Post: { load: () => [] } },
    checks: { yes: () => true },
  });
  expect(access.notices.map(({ code }) => code)).toEqual(codes);
});

it.each([
  ['FIELD', ['unguarded-directive']],
  ['FIELD_DEFINITION', []],
])('a guarded input field in a directive on %s gets the notices %j', async (location, codes) => {
  const { access } = await setup({
    sdl: `type Query { a: Int @public }
      input Outer { inner: [Inner] }
      input Inner { all: Boolean @permission(all: ["read"]) }
      directive @show(only: Outer) on ${location}`,
  });
  expect(access.notices.map(({ code }) => code)).toEqual(codes);
});
