import { join } from 'node:path';
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';
import { protectSchema } from 'fieldgate';
import { graphql } from 'graphql';
import { expect, it } from 'vitest';
import { unpack } from '../fixtures/page.js';
import { brief } from '../fixtures/setup.js';

const query = '{ sales }';
const headersOf = (id) => (id ? { 'x-user': id } : {});
const throughYoga = async ({ yoga }, id) =>
  (await yoga.fetch(`http://localhost/graphql?query=${query}`, { headers: headersOf(id) })).json();

it.each([
  ['yoga', throughYoga],
  ['cached', throughYoga],
  ['plain', ({ run }, id) => run(query, id)],
  ['jit', ({ run }, id) => run(id)],
  ['pothos', ({ schema }, userId) => graphql({ schema, source: query, contextValue: { userId } })],
  [
    'gateway',
    ({ schema }, userId) =>
      graphql({ schema, source: '{ shop { sales } }', contextValue: { userId } }),
  ],
  [
    'apollo',
    async ({ server }, userId) =>
      (await server.executeOperation({ query }, { contextValue: { userId } })).body.singleResult,
  ],
  [
    'mercurius',
    async ({ app }, id) =>
      (await app.inject({ url: '/graphql', query: { query }, headers: headersOf(id) })).json(),
  ],
  [
    'scoped',
    ({ schema }, sub) => {
      const source =
        '{ _entities(representations: { __typename: "Shop", id: 1 }) { ... on Shop { sales } } }';
      return graphql({ schema, source, contextValue: { claims: sub && { sub, scope: 'audit' } } });
    },
  ],
  [
    'subgraph',
    ({ schema }, userId) => {
      const source =
        '{ _entities(representations: { __typename: "Shop", id: 1 }) { ... on Shop { sales } } }';
      return graphql({ schema, source, contextValue: { userId } });
    },
  ],
])('the recipe %s.ts serves a user and denies a stranger', async (name, ask) => {
  const recipe = await import(join(unpack('docs/adopting.md'), `${name}.ts`));
  expect(JSON.stringify(await ask(recipe, 'ann'))).toContain('"sales":42');
  const denied = brief(await ask(recipe));
  expect(denied.errors).toEqual([expect.stringMatching(/^UNAUTHENTICATED/)]);
  expect(JSON.stringify(denied)).not.toContain('42');
});

it('the audit log and the span both get a denial', async () => {
  const root = unpack('docs/adopting.md');
  const [{ access, schema }, { auditTo }, { traceDecision }] = await Promise.all(
    ['app', 'audit', 'telemetry'].map((name) => import(join(root, `${name}.ts`))),
  );
  const [lines, span] = [[], new BasicTracerProvider().getTracer('test').startSpan('request')];
  const audit = auditTo((line) => lines.push(JSON.parse(line)));
  const onDecision = (event) => (audit(event), traceDecision(event, span));
  await graphql({
    schema: protectSchema(schema, access, { account: () => null, onDecision }),
    source: query,
  });
  expect(lines).toMatchObject([
    { coordinate: 'Query.sales', reason: 'Needs the permission "view sales".' },
  ]);
  expect(span.events).toMatchObject([{ attributes: { 'fieldgate.state': 'neutral' } }]);
});
