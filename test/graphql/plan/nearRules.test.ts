import { makeExecutableSchema } from '@graphql-tools/schema';
import { accessTypeDefs, protectSchema } from 'fieldgate';
import { buildSchema, graphql, GraphQLInt, GraphQLObjectType, GraphQLSchema, parse } from 'graphql';
import { expect, it } from 'vitest';
import { brief, createTestAccess, setup } from '../../fixtures/setup.js';

const account = () => null;
const READ = { all: ['read'] };

async function noticesOf(schema) {
  const { access, logs } = await createTestAccess({ strict: true });
  protectSchema(schema, access, { account, unguarded: 'allow' });
  expect(logs).toHaveLength(access.notices.length);
  return access.notices.map(({ code, message }) => `${code} ${message}`);
}

function withField(field) {
  const fields = { a: { type: GraphQLInt, ...field } };
  return new GraphQLSchema({ query: new GraphQLObjectType({ name: 'Query', fields }) });
}

it.each([
  [{ permission: READ }, 'permission'],
  [{ permissions: ['read'] }, 'permission'],
  [{ _permission: 'read' }, 'permission'],
  [{ _custom_access: 'owns' }, 'customAccess'],
  [{ anyAccess: { rules: [READ] } }, 'anyAccess'],
  [{ authenticated: true }, 'authenticated'],
  [{ directive: { permission: READ } }, 'permission'],
  [{ fieldgate: { permission: READ } }, 'permission'],
])('the extensions %j get a notice', async (extensions, meant) => {
  const [key] = Object.keys(extensions);
  expect(await noticesOf(withField({ extensions }))).toEqual([
    `misplaced-rule Query.a: Fieldgate does not read "extensions.${key}". ` +
      `If it is a rule, write extensions: { directives: { ${meant}: ... } }.`,
  ]);
});

it.each([
  ['@permission(all: ["read"])'],
  [['@permission(all: ["read"])']],
  [[{ permission: READ }]],
  [new Map([['permission', READ]])],
])('directives in the form %o get a notice', async (directives) => {
  expect(await noticesOf(withField({ extensions: { directives } }))).toEqual([
    expect.stringContaining('misplaced-rule Query.a: "extensions.directives" is not read'),
  ]);
});

it("other tools' extensions get none", async () => {
  const extensions = {
    complexity: 1,
    pothosOptions: {},
    nexus: {},
    code: 1,
    permission: undefined,
  };
  expect(await noticesOf(withField({ extensions }))).toEqual([]);
});

it('a misspelt directive gets a notice where no SDL is validated', async () => {
  const sdl = 'type Query { a: Int @permissions(all: ["read"]) }';
  // NestJS makes such a node for `@Directive(...)`.
  const [astNode] = parse(sdl).definitions[0].fields;
  for (const schema of [withField({ astNode }), buildSchema(sdl, { assumeValidSDL: true })]) {
    expect(await noticesOf(schema)).toEqual([
      'misspelt-directive Query.a: the directive "permissions" does nothing. Did you mean "permission"?',
    ]);
  }
});

it("a rule that the schema's own @anyAccess shadows gets a notice", async () => {
  const schema = buildSchema(`scalar JSON directive @anyAccess(rules: [JSON]) on FIELD_DEFINITION
    type Query { a: Int @anyAccess(rules: [{ all: ["read"] }]), b: Int @anyAccess(rules: ["x"]) }`);
  expect(await noticesOf(schema)).toEqual([
    expect.stringContaining('foreign-directive Query.a: this @anyAccess is not enforced'),
  ]);
});

it.each([
  ['', ''],
  ['(teams: [String])', '(teams: ["x"])'],
  ['(rules: [String])', '(rules: ["x"])'],
])("the schema's own @anyAccess%s is no rule, beside Fieldgate's", async (declared, given) => {
  const { access, logs } = await createTestAccess({ strict: true });
  const sdl = `directive @anyAccess${declared} on FIELD_DEFINITION
    type Query { a: Int @public @anyAccess${given}, b: Int @anyAccess(rules: [{ all: ["read"] }]) }`;
  const unguarded = makeExecutableSchema({ typeDefs: [accessTypeDefs, sdl] });
  const schema = protectSchema(unguarded, access, { account });
  const result = await graphql({
    schema,
    source: '{ a b }',
    rootValue: { a: 1, b: 2 },
    contextValue: {},
  });
  expect(brief(result)).toEqual({ data: { a: 1, b: null }, errors: ['UNAUTHENTICATED b'] });
  expect(logs).toEqual([]);
});

it.each(['', '(rules: ["read"])'])("Fieldgate's @anyAccess%s stops start-up", async (given) => {
  const sdl = `type Query { a: A @public } type A { b: Int @anyAccess${given} }`;
  await expect(setup({ sdl })).rejects.toThrow('A.b');
});
