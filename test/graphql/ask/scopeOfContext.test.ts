import { execute, parse, subscribe } from 'graphql';
import { expect, it } from 'vitest';
import { brief, holding, setup, setupYoga } from '../../fixtures/setup.js';

const ASK_FOR_INFO = /Pass the resolver's info too/;

async function start(serve = setup, more = '') {
  const me = async (_parent, _args, context) => (await server.access.scope(context)).account.id;
  const server = await serve({
    sdl: `type Query { me: String @public ${more} } type Subscription { me: String @public }`,
    resolvers: {
      Query: { me },
      Subscription: {
        me: {
          subscribe: async function* () {
            yield* [{}, {}];
          },
          resolve: me,
        },
      },
    },
  });
  return server;
}

it.each([setup, setupYoga])('finds the operation by its context alone', async (serve) => {
  const { run } = await start(serve);
  const results = await Promise.all(['a', 'b'].map((id) => run('{ me }', { id, roles: [] })));
  expect(results).toEqual([{ data: { me: 'a' } }, { data: { me: 'b' } }]);
});

it('asks for info once a context has served two operations', async () => {
  const { schema } = await start();
  const contextValue = { user: holding() };
  const run = async () => brief(await execute({ schema, document: parse('{ me }'), contextValue }));
  expect(await run()).toEqual({ data: { me: 'u1' } });
  expect((await run()).errors).toEqual([expect.stringMatching(/several operations have run/)]);
});

it('asks for info if no operation has the context, or one could begin unseen', async () => {
  const { access, schema } = await start(setup, 'other: String @public');
  await expect(access.scope({})).rejects.toThrow(ASK_FOR_INFO);
  await expect(access.scope(undefined)).rejects.toThrow(ASK_FOR_INFO);
  const { errors } = await execute({
    schema,
    document: parse('{ me }'),
    contextValue: {},
    rootValue: {},
  });
  expect(errors[0].message).toMatch(ASK_FOR_INFO);
});

it('reads the account again for each event of a subscription', async () => {
  const { schema } = await start();
  const contextValue = { user: { id: 'a', roles: [] } };
  const events = await subscribe({ schema, document: parse('subscription { me }'), contextValue });
  expect(brief((await events.next()).value)).toEqual({ data: { me: 'a' } });
  contextValue.user = { id: 'b', roles: [] };
  expect(brief((await events.next()).value)).toEqual({ data: { me: 'b' } });
});
