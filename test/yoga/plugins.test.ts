import { useGraphQlJit } from '@envelop/graphql-jit';
import { useGraphQLMiddleware } from '@envelop/graphql-middleware';
import { useOnResolve } from '@envelop/on-resolve';
import { useGraphQLSSE } from '@graphql-yoga/plugin-graphql-sse';
import { useResponseCache } from '@graphql-yoga/plugin-response-cache';
import { useAccess } from 'fieldgate/yoga';
import { execute, getIntrospectionQuery, print, versionInfo } from 'graphql';
import { createClient } from 'graphql-sse';
import { describe, expect, it, vi } from 'vitest';
import { admin, brief, holding, setupYoga, userHeader } from '../fixtures/setup.js';

const APP = {
  sdl: `type Query { open: Int @public, salary: Int @permission(all: ["secret"]) }
    type Subscription { tick: Int @permission(all: ["secret"]) }`,
  resolvers: { Query: { open: () => 1, salary: () => 9 } },
};
const ORDERS = [
  ['before', (plugin, other) => [other, plugin]],
  ['after', (plugin, other) => [plugin, other]],
];
const isOn16 = versionInfo.major < 17;
if (!isOn16) process.stderr.write('Skipping the jit and middleware plugins on graphql 17.\n');

/** Keeps the first schema that it meets with each text. */
function useCacheByText() {
  const schemas = new Map();
  const run = (args) => {
    const text = print(args.document);
    if (!schemas.has(text)) schemas.set(text, args.schema);
    return execute({ ...args, schema: schemas.get(text) });
  };
  return { onExecute: ({ setExecuteFn }) => setExecuteFn(run) };
}

describe.each(ORDERS)('a plugin %s useAccess', (_order, arrange) => {
  const CACHES = [
    ['an executor that caches by text', useCacheByText],
    ...(isOn16
      ? [
          ['graphql-jit', () => useGraphQlJit()],
          ['graphql-jit with a cache', () => useGraphQlJit({}, { cache: new Map() })],
        ]
      : []),
  ];

  it.each(CACHES)('such as %s gives each caller their own schema', async (_name, other) => {
    for (const query of [
      getIntrospectionQuery(),
      '{ __type(name: "Query") { fields { name } } }',
    ]) {
      const { raw } = await setupYoga({
        ...APP,
        guard: { hideDenied: true },
        yoga: (plugin) => ({ plugins: arrange(plugin, other()) }),
      });
      const seen = [];
      for (const user of [admin, null, admin, null]) {
        seen.push(JSON.stringify((await raw(query, user)).data).includes('salary'));
      }
      expect(seen).toEqual([true, false, true, false]);
    }
  });

  describe.each([
    ['a schema', (schema) => schema],
    ['a promise', async (schema) => schema],
    ['a function', (schema) => () => schema],
  ])('with %s', (_kind, give) => {
    const start = (other, guard) =>
      setupYoga({
        ...APP,
        guard,
        yoga: (plugin, _access, schema) => ({
          schema: give(schema),
          plugins: arrange(plugin, other),
        }),
      });

    it('sees no change of schema after the first request, and the guarded one is served', async () => {
      const onSchemaChange = vi.fn();
      const cache = useResponseCache({ session: () => null, ttl: 0 });
      const { run } = await start({ ...cache, onSchemaChange });
      await run('{ open }');
      onSchemaChange.mockClear();
      for (let pass = 0; pass < 2; pass++) {
        expect((await run('{ salary }')).errors).toEqual(['UNAUTHENTICATED salary']);
      }
      expect(onSchemaChange).not.toHaveBeenCalled();
    });

    const WRAPPERS = [
      ['useOnResolve', (hook) => useOnResolve(({ info }) => void hook(info.fieldName))],
      ...(isOn16
        ? [
            [
              'graphql-middleware',
              (hook) =>
                useGraphQLMiddleware([
                  (resolve, ...args) => (hook(args[3].fieldName), resolve(...args)),
                ]),
            ],
          ]
        : []),
    ];

    it.each(WRAPPERS)('wraps each field once, as %s does', async (_name, wrapper) => {
      for (const guard of [{}, { hideDenied: true }]) {
        const [fields, onDecision] = [[], vi.fn()];
        const { run } = await start(
          wrapper((name) => fields.push(name)),
          { ...guard, onDecision },
        );
        for (let pass = 0; pass < 2; pass++) {
          expect(await run('{ open salary }', admin)).toEqual({ data: { open: 1, salary: 9 } });
        }
        expect(fields).toEqual(['open', 'salary', 'open', 'salary']);
        expect(JSON.stringify(await run('{ salary }'))).not.toContain('9');
      }
    });
  });
});

describe("over the graphql-sse plugin's endpoint", () => {
  async function send(guard, query, user = holding()) {
    const { yoga } = await setupYoga({
      ...APP,
      guard,
      yoga: (plugin) => ({ plugins: [plugin, useGraphQLSSE()] }),
    });
    const client = createClient({
      url: 'http://localhost/graphql/stream',
      fetchFn: yoga.fetch,
      headers: userHeader(user),
      retryAttempts: 0,
    });
    const first = client.iterate({ query }).next();
    return first.then(({ value }) => brief(value), String).finally(() => client.dispose());
  }

  it.each([{}, { mode: 'reject' }, { hideDenied: true }])(
    '%j serves who may ask',
    async (guard) => {
      expect(await send(guard, '{ salary }', admin)).toEqual({ data: { salary: 9 } });
    },
  );

  it.each([
    [{ mode: 'reject' }, '{ salary }', 'FORBIDDEN salary'],
    [{ mode: 'reject' }, 'subscription { tick }', 'FORBIDDEN tick'],
    [{}, 'subscription { tick }', 'FORBIDDEN tick'],
  ])('%j denies %s with its error', async (guard, query, error) => {
    expect(await send(guard, query)).toEqual({ errors: [error] });
  });

  it('a hidden name is answered as an unknown one is', async () => {
    const answer = await send({ hideDenied: true }, '{ salary }');
    expect(answer).not.toHaveProperty('data');
    expect(answer).toEqual(await send({ hideDenied: true }, '{ unknown }'));
  });
});

it('says so if the engine is from another copy of the package', async () => {
  vi.resetModules();
  const { createAccess } = await import('fieldgate');
  const access = await createAccess();
  expect(() => useAccess(access, { account: () => null })).toThrow(
    'useAccess is from one copy of fieldgate, and createAccess() from another.',
  );
});
