import { describe, expect, it } from 'vitest';
import { holding, setupYoga, table } from '../fixtures/setup.js';

describe.each([{}, { mode: 'reject' }, { hideDenied: true }])('with %j', (guard) => {
  it('guards a schema that a later plugin puts in place as the operation starts', async () => {
    const { run } = await setupYoga({
      sdl: 'type Query { a: Int @permission(all: ["read"]), b: Int @public }',
      resolvers: { Query: { a: () => 1 } },
      guard,
      yoga: (plugin, _access, schema) => ({
        plugins: [plugin, { onExecute: ({ args }) => void (args.schema = schema) }],
      }),
    });
    expect(await run('{ a }', holding('read'))).toEqual({ data: { a: 1 } });
    const { data, errors } = await run('{ a }', holding());
    expect([data?.a ?? null, errors.length]).toEqual([null, 1]);
  });

  it('drops what was cached between a write and its commit', async () => {
    const things = table([{ id: 7, open: true }]);
    const view = async () => (await run('{ thing(id: 7) }', holding())).data.thing;
    const seen = [];
    const transaction = {
      onExecute: () => ({
        async onExecuteDone({ result }) {
          if (!('lock' in result.data)) return;
          seen.push(await view());
          things.rows[0].open = false;
        },
      }),
    };
    const { run } = await setupYoga({
      sdl: `type Query { thing(id: ID!): Int @customAccess(check: "open", entity: "Thing") }
        type Mutation { lock(id: ID!): Int @public @invalidates(entity: "Thing") }`,
      resolvers: { Query: { thing: () => 1 } },
      entities: { Thing: things.entity },
      checks: { open: ({ entity }) => entity.open },
      guard,
      yoga: (plugin) => ({ plugins: [plugin, transaction] }),
    });
    await run('mutation { lock(id: 7) }');
    expect([...seen, await view()]).toEqual([1, null]);
  });
});

it('says in every request that a field which a permission opened varies by permissions', async () => {
  const { run, access } = await setupYoga({
    sdl: 'type Query { contexts: [String] @permission(all: ["read"]) }',
    resolvers: {
      Query: {
        contexts: async (_root, _args, context, info) =>
          (await access.scope(context, info)).cacheability.cacheContexts,
      },
    },
  });
  const expected = { data: { contexts: ['user.permissions'] } };
  expect(await run('{ contexts }', holding('read'))).toEqual(expected);
  expect(await run('{ contexts }', holding('read'))).toEqual(expected);
});
