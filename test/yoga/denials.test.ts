import { protectSchema } from 'fieldgate';
import { GraphQLError } from 'graphql';
import { describe, expect, it } from 'vitest';
import { holding, setupYoga } from '../fixtures/setup.js';

const APP = {
  sdl: `type Query { rows: [Row] @public, must: Int! @permission(all: ["read"]), broken: Int @public }
    type Row @customAccess(check: "odd") { id: Int, a: Int @permission(all: ["read"]) }`,
  resolvers: {
    Query: {
      rows: () => [1, 2, 3, 5].map((id) => ({ id })),
      broken: () => {
        throw new Error('A secret.');
      },
    },
  },
  checks: { odd: ({ parent }) => parent.id % 2 === 1 },
};
const GUARD = { account: ({ user }) => user, exposeReasons: true };

/** A plugin that does something to each error of a result. */
const onEachError = (change) => ({
  onExecute: () => ({ onExecuteDone: ({ result }) => result.errors?.forEach(change) }),
});

const OTHER_PLUGINS = {
  'no other plugin': {},
  'a plugin that sets the status': onEachError((error) => {
    error.extensions.http = { status: 403 };
  }),
  'a plugin that gives errors a toJSON': onEachError((error) => {
    error.toJSON = () => ({ message: 'For the log alone.', extensions: { code: 'OTHER' } });
  }),
};

describe.each(Object.keys(OTHER_PLUGINS))('with %s', (name) => {
  it.each(['application/json', 'application/graphql-response+json', 'text/event-stream'])(
    'denials are sent as Yoga sends any error, as %s',
    async (accept) => {
      const other = OTHER_PLUGINS[name];
      const withPlugin = await setupYoga({
        ...APP,
        guard: GUARD,
        yoga: (plugin) => ({ plugins: [plugin, other] }),
      });
      const without = await setupYoga({
        ...APP,
        yoga: (_plugin, access, schema) => ({
          schema: protectSchema(schema, access, GUARD),
          plugins: [other],
        }),
      });
      for (const query of ['{ rows { id a } broken }', '{ must }']) {
        const send = async ({ post }) => {
          const response = await post({ query }, holding(), { accept });
          return [response.status, await response.text()];
        };
        const sent = await send(withPlugin);
        expect(sent[1]).toContain('Access to');
        expect(sent).toEqual(await send(without));
      }
    },
  );
});

it('a denial is a GraphQLError for every other plugin, and its result is not changed', async () => {
  const results = [];
  const { raw } = await setupYoga({
    ...APP,
    yoga: (plugin) => ({
      plugins: [plugin, { onResultProcess: ({ result }) => void results.push(result) }],
    }),
  });
  await raw('{ rows { a } }', holding());
  expect(results[0].errors.map((error) => error instanceof GraphQLError)).toEqual([true, true]);
});

it('a denial with no data is no server error', async () => {
  const { post } = await setupYoga({
    ...APP,
    yoga: (plugin) => ({
      plugins: [
        plugin,
        { onExecutionResult: ({ result, setResult }) => setResult({ errors: result.errors }) },
      ],
    }),
  });
  expect((await post({ query: '{ must }' }, holding())).status).toBe(200);
});

it('each operation, list and alias has its own error for a field that every row is denied', async () => {
  const { run } = await setupYoga({
    sdl: `type Query { rows: [Row] @public, box: Box @public } type Box { row: Row }
      type Row { a: Int @permission(all: ["read"]) }`,
    resolvers: { Query: { rows: () => [{}, {}, {}], box: () => ({ row: {} }) } },
  });
  const query = `{ x: rows { ...A } y: rows { ...A } box { p: row { ...A } q: row { ...A } } }
    fragment A on Row { a }`;
  for (let pass = 0; pass < 2; pass++) {
    expect((await run(query, holding())).errors).toEqual(
      ['x.0.a', 'y.0.a', 'box.p.a', 'box.q.a'].map((path) => `FORBIDDEN ${path}`),
    );
  }
});

it('so does a selection that is first reached in a later row', async () => {
  const { run } = await setupYoga({
    sdl: `type Query { rows: [Row] @public }
      type Row { a: Int @permission(all: ["read"]), must: Int!, p: Row, q: Row }`,
    resolvers: { Query: { rows: () => [{ p: {} }, { p: {} }, { p: {}, q: {}, must: 1 }] } },
  });
  const denials = async (query) =>
    (await run(query, holding())).errors.filter((error) => error.startsWith('FORBIDDEN'));
  expect(await denials('{ rows { p { a } q { a } } }')).toContain('FORBIDDEN rows.2.q.a');
  expect(await denials('{ rows { a must b: a } }')).toContain('FORBIDDEN rows.2.b');
});
