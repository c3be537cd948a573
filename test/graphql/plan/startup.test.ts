import { ConfigurationError, accessTypeDefs, protectSchema } from 'fieldgate';
import { buildASTSchema, concatAST, parse, Source } from 'graphql';
import { expect, it } from 'vitest';
import { admin, createTestAccess, setup, setupYoga } from '../../fixtures/setup.js';

const names = { checks: { own: () => true }, entities: { Thing: { load: () => [] } } };

async function errorsOf(sdl, options) {
  const error = await setup({ sdl, ...names, ...options }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConfigurationError);
  return error.problems.map(({ message }) => message);
}

it('lists every root field that has no rule', async () => {
  const errors = await errorsOf(`
    type Query { a: Int, guarded: Secret, mixed: Either, input(a: Int @permission(all: ["read"])): Int }
    type Mutation { b: Secret }
    type Subscription { c: Int, guarded: [Secret] }
    type Secret @permission(all: ["secret"]) { a: Int }
    type Open { a: Int }
    union Either = Secret | Open`);
  expect(errors.map((message) => message.split(':')[0]).sort()).toEqual([
    'Mutation.b',
    'Query.a',
    'Query.input',
    'Query.mixed',
    'Subscription.c',
  ]);
});

it('refuses to create a Yoga server too', async () => {
  await expect(setupYoga({ sdl: 'type Query { a: Int }' })).rejects.toThrow('Query.a: this root');
});

it.each([
  ['allow', { data: { a: 1 } }],
  ['deny', { data: { a: null }, errors: ['FORBIDDEN a'] }],
])('starts with unguarded: %s', async (unguarded, result) => {
  const sdl = 'type Query { a: Int }';
  const { run } = await setup({ sdl, rootValue: { a: 1 }, guard: { unguarded } });
  expect(await run('{ a }', admin)).toEqual(result);
});

it('points at the file, line and column', async () => {
  const { access } = await createTestAccess();
  const source = new Source('type Query {\n  a: Int @permission(all: ["raed"])\n}', 'shop.graphql');
  const schema = buildASTSchema(concatAST([parse(accessTypeDefs), parse(source)]));
  expect(() => protectSchema(schema, access, { account: () => null })).toThrow(
    'shop.graphql:2:10 Query.a: unknown permission "raed". Did you mean "read"?',
  );
});

it.each([
  ['a: Int @permission', 'needs "all" or "any"'],
  ['a: Int @permission(all: [])', 'the list "all" is empty'],
  ['a: Int @permission(all: ["read"], any: [])', 'the list "any" is empty'],
  ['a: Int @customAccess(check: "onw")', 'unknown check "onw". Did you mean "own"?'],
  ['a(id: ID): Int @customAccess(check: "own", entity: "Thng")', 'Did you mean "Thing"?'],
  ['a(ids: [ID]): Int @customAccess(check: "own", entity: "Thing")', 'Did you mean "ids"?'],
  ['a(in: In): Int @customAccess(check: "own", entity: "Thing", idArg: "in.di")', '"in.id"?'],
  ['a(in: In): Int @customAccess(check: "own", entity: "Thing", idArg: "in")', 'an input object'],
  ['a(id: ID): Int @customAccess(check: "own", idArg: "id")', 'need an "entity"'],
  ['a(id: ID): Int @customAccess(check: "own", entity: "Thing", idField: "id")', 'no object'],
  ['a: Int! @public @omitDenied', 'cannot leave out a non-null field'],
  ['a(id: ID): Int @public @invalidates(entity: "Thing")', 'a field of the mutation type'],
  ['a(id: ID): Boolean @public @can(field: "Query.a")', 'a root field has no object'],
])('refuses the root field %s', async (field, message) => {
  expect(await errorsOf(`type Query { ${field} } input In { id: ID }`)).toEqual([
    expect.stringContaining(message),
  ]);
});

it.each([
  ['type T { a(id: ID): Int @customAccess(check: "own", entity: "Thing") }', 'Say idArg: "id" or'],
  ['type T @customAccess(check: "own", entity: "Thing", idArg: "id") { a: Int }', 'no arguments'],
  ['type T @public { a: Int }', '@public cannot be enforced on an object type'],
  ['type T { a: Int @can(field: "Query.q") }', '@can needs a Boolean field'],
  ['type T { a: Boolean @can(field: "Query.p") }', 'Did you mean "Query.q"?'],
  ['type T { a: Boolean @can(field: "Query.q", idArg: "di") }', 'Did you mean "id"?'],
  ['type Mutation { a(id: ID): Int @public @invalidates(entity: "Thng") }', 'unknown entity'],
  ['directive @d(a: Int @permission(all: ["read"])) on FIELD', "on a directive's argument"],
])('refuses %s', async (sdl, message) => {
  expect(await errorsOf(`type Query { q(id: ID): Int @public } ${sdl}`)).toEqual([
    expect.stringContaining(message),
  ]);
});

it.each([
  ['Query.b', 'no such coordinate. Did you mean "Query.a"?'],
  ['Colour', 'cannot be enforced on a scalar or enum'],
  ['Any', 'cannot be enforced on a union'],
  ['In', 'cannot be enforced on an input type'],
])('refuses a rule from outside the schema on %s', async (coordinate, message) => {
  const sdl = `type Query { a: Int @public } enum Colour { RED } type T { a: Int }
    union Any = T input In { a: Int }`;
  expect(await errorsOf(sdl, { rules: { [coordinate]: { _permission: 'read' } } })).toEqual([
    expect.stringContaining(message),
  ]);
});

it('leaves the given schema and unguarded fields alone', async () => {
  const { schema, unguarded } = await setup({
    sdl: 'type Query { t: T @public } type T { a: Int @permission(all: ["read"]), b: Int, c: Int }',
    resolvers: { T: { b: () => 2 } },
  });
  const resolversOf = (each) => Object.values(each.getType('T').getFields()).map((f) => f.resolve);
  const [a, b] = resolversOf(unguarded);
  expect(a).toBeUndefined();
  expect(resolversOf(schema)).toEqual([expect.any(Function), b, undefined]);
});
