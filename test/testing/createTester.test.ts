import { createTester } from 'fieldgate/testing';
import { parse } from 'graphql';
import { expect, it } from 'vitest';
import { holding, setup, table, user } from '../fixtures/setup.js';

const options = {
  sdl: `type Query { a(id: ID = 1): String @customAccess(check: "owns", entity: "Thing"), b: Int }
    input Change { force: Boolean! @permission(all: ["write"]) }
    type Mutation { save(change: Change!): Int @public }`,
  resolvers: { Query: { a: (_, _args, context) => context.greeting } },
  entities: { Thing: table([{ id: 1, owner: 'ann' }]).entity },
  checks: { owns: ({ account, entity }) => entity.owner === account.id },
  guard: { unguarded: 'deny', mode: 'report' },
};

it('runs concurrent operations as their own accounts, on a context left as it is', async () => {
  const { schema, access } = await setup(options);
  const { run } = createTester(schema, access);
  const context = Object.freeze({ greeting: 'hi' });
  const results = await Promise.all(
    [user('ann'), user('bo'), null].map((each) => run(each, parse('{ a }'), { context })),
  );
  expect(results[0]).toStrictEqual({ data: { a: 'hi' } });
  expect(results.map(({ errors }) => errors?.[0].extensions.code)).toEqual([
    undefined,
    'FORBIDDEN',
    'UNAUTHENTICATED',
  ]);
  await expect(run(null, '{ a }', { variabels: {} })).rejects.toThrow('Did you mean "variables"?');
});

it('gives a matrix that agrees with execution', async () => {
  const { unguarded, access } = await setup(options);
  const { run, matrix } = createTester(unguarded, access, { unguarded: 'deny' });
  const operations = {
    'Query.b': '{ b }',
    'Mutation.save': 'mutation { save(change: { force: true }) }',
  };
  expect(matrix()['Query.a'].admin).toBe('check');
  expect(matrix()['Mutation.save']).toMatchObject({ read: 'no', write: 'yes' });
  for (const [coordinate, operation] of Object.entries(operations)) {
    for (const [role, reach] of Object.entries(matrix()[coordinate])) {
      const { errors } = await run(role === 'anonymous' ? null : holding(role), operation);
      expect(errors ? 'no' : 'yes', `${coordinate} ${role}`).toBe(reach);
    }
  }
});
