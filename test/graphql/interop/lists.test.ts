import { useDeferStream } from '@graphql-yoga/plugin-defer-stream';
import { protectSchema } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import * as graphql from 'graphql';
import { createYoga } from 'graphql-yoga';
import { describe, expect, it } from 'vitest';
import { onEveryServer } from '../../conformance/servers.js';
import { Random } from '../../generated/filters/Random.js';
import { buildTestSchema, createTestAccess, holding, setup } from '../../fixtures/setup.js';
import { SCALE, SEED, Tally, TIMEOUT } from '../../generated/rules/cases.js';
import { Timeline } from './rejections/Timeline.js';
import { application, generateCase, Run } from './listCases.js';
import { MergedResponse } from './MergedResponse.js';

const IS_17 = graphql.versionInfo.major >= 17;

/**
 * Each case runs guarded, and twice unguarded: once as it is, and once with resolvers that apply the
 * rules themselves. The first says which rejections the executor handles, the second what to answer.
 */
async function compare(serve, abilities) {
  const [guarded, unguarded] = [
    await serve(application),
    await serve({ ...application, guard: false }),
  ];
  const [random, tally] = [new Random(SEED), new Tally()];
  for (let count = 0; count < (abilities.incremental ? 1000 : 250) * SCALE; count++) {
    const given = generateCase(random, abilities);
    const ask = async (server, appliesRules, query = given.query) => {
      const [timeline, response] = [new Timeline(), new MergedResponse()];
      const run = new Run(given, timeline, appliesRules);
      const { unhandled } = await timeline.watch(async () => {
        // Yoga may never end a response whose stream failed, so the timeline says when it is over.
        void response.read(await server.execute(query, { user: given.user, run }));
      });
      return { ...response, unhandled, trespasses: run.trespasses };
    };
    const control = await ask(unguarded, false);
    const expected = await ask(unguarded, true, given.query.replace(/@stream\(.*?\)/, ''));
    const actual = await ask(guarded, false);

    const about = JSON.stringify(given);
    expect(actual.trespasses, about).toEqual([]);
    expect(
      actual.unhandled.filter((each) => !control.unhandled.includes(each)),
      about,
    ).toEqual([]);
    if (given.initialCount === undefined || expected.data.box?.rows) {
      expect(actual, about).toMatchObject({ hasErrors: expected.hasErrors, hasEnded: true });
      expect(actual.data, about).toEqual(expected.data);
    } else {
      // What a failing stream still delivers is a race, but its first part is certain.
      expect(actual.first, about).toEqual((await ask(unguarded, true)).first);
    }

    const seen = {
      denial: control.trespasses.length > 0,
      data: JSON.stringify(actual.data).includes('"id"'),
      'no error': !actual.hasErrors,
      'clean control': control.unhandled.length === 0,
      'streamed rows': actual.streamed > 0,
      'streamed iterator': actual.streamed > 0 && /async|hand/.test(given.list.kind),
    };
    tally.add(new Set(Object.keys(seen).filter((key) => seen[key])));
  }
  tally.expectShares({
    denial: 0.3,
    data: 0.3,
    'no error': 0.2,
    'clean control': 0.8,
    ...(abilities.incremental && { 'streamed rows': 0.15, 'streamed iterator': 0.05 }),
  });
}

const NAME = 'any list gives what it would if its resolvers applied the rules';

onEveryServer((serve, server) => {
  const asyncIterables = server === 'Yoga' || IS_17;
  // With or without guards, graphql-jit puts the null for a rejected item at the end of its list.
  const rejectedItems = server !== 'graphql-jit';
  it(NAME, { timeout: TIMEOUT }, () => compare(serve, { asyncIterables, rejectedItems }));
});

const DIRECTIVES = `
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  directive @stream(if: Boolean! = true, label: String, initialCount: Int! = 0) on FIELD`;

const INCREMENTAL = {
  async Yoga({ sdl, resolvers, guard, ...options }) {
    const { access } = await createTestAccess(options);
    const yoga = createYoga({
      schema: buildTestSchema(access, sdl, resolvers),
      logging: false,
      plugins: [useDeferStream(), ...(guard ? [useAccess(access, guard)] : [])],
    });
    return {
      execute(query, contextValue) {
        const { schema, parse, execute } = yoga.getEnveloped(contextValue);
        return execute({ schema, document: parse(query), contextValue });
      },
    };
  },

  async 'graphql-js'({ sdl, resolvers, guard, ...options }) {
    const { access } = await createTestAccess(options);
    const source = buildTestSchema(access, sdl + DIRECTIVES, resolvers);
    const schema = guard ? protectSchema(source, access, guard) : source;
    return {
      execute: (query, contextValue) =>
        graphql.experimentalExecuteIncrementally({
          schema,
          document: graphql.parse(query),
          contextValue,
        }),
    };
  },
};

describe.each(IS_17 ? ['Yoga', 'graphql-js'] : ['Yoga'])(
  'with @stream and @defer on %s',
  (name) => {
    it(NAME, { timeout: TIMEOUT }, () =>
      compare(INCREMENTAL[name], { asyncIterables: true, rejectedItems: true, incremental: name }),
    );
  },
);

it.skipIf(IS_17)(
  'an executor that takes a wrapped item for the row gets an error, and no row',
  async () => {
    const { schema } = await setup({
      sdl: 'type Query { rows: [Row!] } type Row @permission(all: ["read"]) { name: String }',
      resolvers: { Query: { rows: () => [{ name: 'classified' }] } },
    });
    const { rows } = schema.getQueryType().getFields();
    const [operation] = graphql.parse('{ rows { name } }').definitions;
    const [item] = await rows.resolve(
      undefined,
      {},
      { user: holding('read') },
      {
        schema,
        operation,
        parentType: schema.getQueryType(),
        returnType: rows.type,
        fieldName: 'rows',
        fieldNodes: operation.selectionSet.selections,
        path: { key: 'rows', typename: 'Query' },
        fragments: {},
        variableValues: {},
      },
    );
    expect(item).toBeInstanceOf(Error);
    expect(Reflect.ownKeys(item)).toEqual([]);
    expect(await item).toEqual({ name: 'classified' });
  },
);
