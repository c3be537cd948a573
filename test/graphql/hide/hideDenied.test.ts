import { buildClientSchema, getIntrospectionQuery, GraphQLError, validateSchema } from 'graphql';
import { expect, it, vi } from 'vitest';
import { admin, holding, setupYoga, user } from '../../fixtures/setup.js';

const SECRET = '@permission(all: ["secret"])';
const start = (yoga) =>
  setupYoga({
    sdl: `type Query {
        sales: Int @public
        salaries(band: Band): Int ${SECRET}
        vault: Vault
        bonus: Float ${SECRET}
        office: Office @public
        things(published: Boolean = true ${SECRET}, filter: Filter = { limit: 5 }): String @public
        search(key: Key!): Int @public
        any: [Any] @public
        people: [Person] @public
        checked: Int @customAccess(check: "no")
      }
      type Mutation { pay: Int ${SECRET} }
      enum Band { LOW HIGH }
      input Filter { name: String, limit: Int = 10 ${SECRET} }
      input Key { code: Int! ${SECRET} }
      type Vault ${SECRET} { gold: Int }
      type Office { safe: Int ${SECRET} }
      union Any = Vault | Bot
      interface Person { email: String }
      type Bot implements Person { email: String }
      type Human implements Person { email: String ${SECRET} }`,
    resolvers: {
      Query: {
        salaries: () => 9,
        things: (_, { published, filter }) => `${published} ${filter.limit}`,
        any: () => [{ gold: 1 }, { email: 'b' }],
      },
      Vault: { __isTypeOf: (value) => 'gold' in value },
      Bot: { __isTypeOf: (value) => 'email' in value },
    },
    checks: { no: () => false },
    guard: { hideDenied: true },
    yoga,
  });

it('shows a valid schema with only what the permissions can reach', async () => {
  const { raw } = await start();
  const { data } = await raw(getIntrospectionQuery(), holding());
  const schema = buildClientSchema(data);
  expect(validateSchema(schema)).toEqual([]);
  expect(Object.keys(schema.getQueryType().getFields()).sort()).toEqual([
    'any',
    'checked',
    'people',
    'permissions',
    'sales',
    'things',
  ]);
  expect(JSON.stringify(data)).not.toMatch(
    /Float|Vault|Office|Band|"Key"|"Mutation"|"published"|limit:|"limit"|Catalog/,
  );
  expect(Object.keys(schema.getType('Human').getFields())).toEqual(['_empty']);
  expect((await raw('{ __type(name: "Vault") { name } }', admin)).data.__type.name).toBe('Vault');
  expect((await raw('{ __type(name: "Vault") { name } }')).data.__type).toBeNull();
});

it.each([
  ['{ salaries }', 'salaries', 'saxxxxes'],
  ['mutation { pay { a } }', 'pay', 'xxx'],
  ['{ vault }', 'vault', 'vxxxt'],
  ['{ things(published: false) }', 'published', 'pxxxxxxxd'],
  ['{ any { ... on Vault { gold } } }', 'Vault', 'Vxxxt'],
])('answers %s as it would a name that does not exist', async (query, hidden, unknown) => {
  const { post } = await start();
  const answer = async (name) => {
    const response = await post({ query: query.replace(hidden, name) }, holding());
    const text = (await response.text()).replace(/ Did you mean [^?]*\?/, '');
    return [response.status, text.replaceAll(name, '?')];
  };
  const toHidden = await answer(hidden);
  expect(toHidden[1]).toContain('GRAPHQL_VALIDATION_FAILED');
  expect(toHidden).toEqual(await answer(unknown));
});

it('refuses the field that stands in for hidden ones, with no hint', async () => {
  const { raw } = await start();
  expect((await raw('{ people { _empty } }')).errors).toMatchObject([
    { message: 'Cannot query field "_empty": it only stands in for others.' },
  ]);
});

it('hints only at what the caller can see, and no cache carries over between callers', async () => {
  const { raw, run } = await start();
  for (let round = 0; round < 2; round++) {
    expect((await raw('{ salarie }', admin)).errors[0].message).toContain('"salaries"');
    expect((await raw('{ salarie }', holding())).errors[0].message).not.toContain('"salaries"');
    expect(await run('{ salaries }', admin)).toEqual({ data: { salaries: 9 } });
    expect(await run('{ salaries }', holding())).toEqual({ errors: ['GRAPHQL_VALIDATION_FAILED'] });
  }
  const withVariable = await raw('query ($f: Filter) { things(filter: $f) }', holding(), {
    f: { limt: 1 },
  });
  expect(withVariable.errors[0].message).not.toContain('limit');
});

it('still gives resolvers hidden defaults, and still denies hidden types', async () => {
  const { run } = await start();
  expect(
    await run('{ a: things b: things(filter: { name: "n" }) any { __typename } }', holding()),
  ).toEqual({
    data: { a: 'true 5', b: 'true 10', any: [null, { __typename: 'Bot' }] },
    errors: ['FORBIDDEN any.0'],
  });
});

it('answers can alike for what is hidden and what does not exist', async () => {
  const { run } = await start();
  const can = (question) =>
    run(`{ permissions { can(field: ${question}) { allowed } } }`, holding());
  for (const field of ['"Query.salaries"', '"Query.nothing"', '"Office"', '"Nothing"']) {
    expect(await can(field)).toEqual({ data: { permissions: { can: { allowed: false } } } });
  }
  for (const args of ['published: false', 'published: true', 'nothing: true']) {
    expect((await can(`"Query.things", args: { ${args} }`)).errors).toEqual([
      'BAD_USER_INPUT permissions.can',
    ]);
  }
});

it('builds one schema per permission set', async () => {
  const seen = [];
  const watch = { onExecute: ({ args }) => ({ onExecuteDone: () => void seen.push(args.schema) }) };
  const { run } = await start((plugin) => ({ plugins: [plugin, watch] }));
  for (const caller of [user('a', 'read'), user('b', 'read'), admin])
    await run('{ sales }', caller);
  expect([seen[0] === seen[1], seen[0] === seen[2]]).toEqual([true, false]);
});

it("keeps other plugins' validation rules in force, cached or not", async () => {
  const noSales = (context) => ({
    Field: (node) =>
      void (node.name.value === 'sales' && context.reportError(new GraphQLError('No sales.'))),
  });
  const rule = { onValidate: ({ addValidationRule }) => addValidationRule(noSales) };
  const { raw } = await start((plugin) => ({ plugins: [plugin, rule] }));
  for (let round = 0; round < 2; round++) {
    expect(await raw('{ sales }')).toMatchObject({ errors: [{ message: 'No sales.' }] });
  }
});

it('gives other transports one error for hidden and unknown names', async () => {
  const { yoga } = await start();
  const messages = [];
  for (const query of ['{ salaries }', '{ salarie }']) {
    const contextValue = { user: holding() };
    const { schema, parse, validate, execute } = yoga.getEnveloped(contextValue);
    const document = parse(query);
    const errors = validate(schema, document);
    const result =
      errors.length > 0 ? { errors } : await execute({ schema, document, contextValue });
    messages.push(...result.errors.map(({ message }) => message));
  }
  expect(messages).toEqual(Array(2).fill('The operation is not valid.'));
});

it('copies for a new permission set only the types that its query meets', async () => {
  let served;
  const { run, schema } = await setupYoga({
    sdl: `type Query { near: Near @public, far: Far @public }
      type Near { a: Int, b: Int ${SECRET} } type Far { a(n: Int = 1): Int }`,
    resolvers: { Query: { near: () => ({ a: 1 }) } },
    guard: { hideDenied: true },
    yoga: (plugin) => ({
      plugins: [plugin, { onSchemaChange: (change) => void (served = change.schema) }],
    }),
  });
  await run('{ near { a } }', admin);
  expect(served).not.toBe(schema);
  const read = vi.spyOn(served.getType('Far').getFields().a, 'description', 'get');
  expect(await run('{ near { ... on Near { a } } }', holding())).toEqual({
    data: { near: { a: 1 } },
  });
  expect(read).not.toHaveBeenCalled();
  await run('{ __type(name: "Far") { fields { name } } }', holding());
  expect(read).toHaveBeenCalled();
});
