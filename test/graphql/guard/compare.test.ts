import { protectSchema } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import { execute, parse, subscribe } from 'graphql';
import { applyMiddleware } from 'graphql-middleware';
import { createYoga } from 'graphql-yoga';
import { describe, expect, it } from 'vitest';
import {
  brief,
  buildTestSchema,
  createTestAccess,
  setup,
  table,
  user,
  userHeader,
  userOf,
} from '../../fixtures/setup.js';
import { canRunShield } from '../../fixtures/shield.js';

const { allow, rule, shield } = canRunShield ? await import('graphql-shield') : {};

const SDL = `
type Query {
  docs: [Doc] @permission(all: ["read"])
  doc(id: ID!): Doc
  stats: Int @permission(all: ["read"])
  audit: Audit @permission(all: ["secret"])
}
type Mutation { give(id: ID!, to: ID!): ID @customAccess(check: "mine", entity: "Doc") }
type Doc @customAccess(check: "notDraft", entity: "Doc") { id: ID title: String }
type Audit { size: Int }`;

const has = (name) => rule()((_parent, _args, { user }) => user.roles.includes(name));
const summary = (events) =>
  events.map(
    ({ direction, coordinate, path, isCertain }) =>
      `${direction} ${coordinate} at ${path.join('.')}${isCertain ? '' : ', perhaps'}`,
  );

/** The port is looser on `stats` and stricter on `give` and on drafts. */
async function start(serve) {
  const docs = table([
    { id: 1, owner: 'ann', isDraft: false, title: 'A' },
    { id: 2, owner: 'bo', isDraft: true, title: 'B' },
  ]);
  const { access } = await createTestAccess({
    entities: {
      Doc: {
        ...docs.entity,
        maxAge: 0,
        properties: { id: 'integer', owner: 'string', isDraft: 'boolean' },
      },
    },
    checks: {
      mine: { where: ({ account }) => ({ owner: account.id }) },
      notDraft: { where: () => ({ isDraft: false }) },
    },
  });
  const find = (id) => docs.rows.find((row) => row.id == id);
  const plain = buildTestSchema(access, SDL, {
    Query: {
      docs: () => docs.rows,
      doc: (_, { id }) => find(id),
      stats: () => 3,
      audit: () => ({ size: 1 }),
    },
    Mutation: { give: (_, { id, to }) => (find(id).owner = to) },
  });
  const old = shield(
    {
      Query: { docs: has('read'), doc: has('read'), stats: has('secret'), audit: has('write') },
      Mutation: { give: has('write') },
      Audit: { size: has('secret') },
    },
    { fallbackRule: allow, allowExternalErrors: true },
  );
  const shielded = applyMiddleware(plain, old);
  const events = [];
  const options = {
    account: ({ user }) => user,
    mode: 'report',
    compare: {
      isDenial: (error) => error.message === 'Not Authorised!',
      onDifference: (event) => events.push(event),
    },
  };
  return { events, run: serve(shielded, access, options), runOld: onGraphql(shielded) };
}

const onGraphql = (schema) => async (query, user) =>
  brief(await execute({ schema, document: parse(query), contextValue: { user } }));

function onYoga(schema, access, options) {
  const context = ({ request }) => ({ user: userOf(request) });
  const yoga = createYoga({
    schema,
    context,
    maskedErrors: false,
    logging: false,
    plugins: [useAccess(access, options)],
  });
  return async (query, user) => {
    const headers = { 'content-type': 'application/json', ...userHeader(user) };
    return brief(
      await (
        await yoga.fetch('http://localhost/graphql', {
          method: 'POST',
          headers,
          body: JSON.stringify({ query }),
        })
      ).json(),
    );
  };
}

describe.skipIf(!canRunShield).each([
  ['graphql-js', (...args) => onGraphql(protectSchema(...args))],
  ['Yoga', onYoga],
])('around graphql-shield, on %s', (_name, serve) => {
  it('finds a looser rule, and leaves the answer to the older layer', async () => {
    const { run, runOld, events } = await start(serve);
    const [query, reader] = ['{ stats doc(id: 1) { title } }', user('ann', 'read')];
    expect(await run(query, reader)).toEqual(await runOld(query, reader));
    expect(summary(events)).toEqual(['looser Query.stats at stats']);
    expect(String(events[0].why)).toContain('the caller has the role "read", which grants "read"');
  });

  it('finds a stricter rule, and explains it by the row from before the write', async () => {
    const { run, events } = await start(serve);
    expect(await run('mutation { give(id: 1, to: "bo") }', user('bo', 'write'))).toEqual({
      data: { give: 'bo' },
    });
    expect(summary(events)).toEqual(['stricter Mutation.give at give']);
    expect(String(events[0].why)).toContain('owner is "ann" in Doc 1, and the caller is user bo');
    expect([events[0].args, JSON.stringify(events[0]).includes('ann')]).toEqual([
      { id: '1', to: 'bo' },
      false,
    ]);
  });

  it('reports an object that a type refuses once', async () => {
    const { run, events } = await start(serve);
    expect((await run('{ docs { id title } }', user('ann', 'read'))).errors).toBeUndefined();
    expect(summary(events)).toEqual(['stricter Doc at docs.1']);
  });

  it('says nothing where both allow or both deny', async () => {
    const { run, events } = await start(serve);
    await run('{ stats docs { id } audit { size } }', user('ann'));
    await run('{ stats audit { size } }', user('ann', 'read', 'write', 'secret'));
    expect(events).toEqual([]);
  });

  it('says nothing of what lies beneath a field that it would deny', async () => {
    const { run, events } = await start(serve);
    await run('{ audit { size } }', user('ann', 'write'));
    expect(summary(events)).toEqual(['stricter Query.audit at audit']);
  });

  it('is not certain of a field that rests on a result which it never saw', async () => {
    const { run, events } = await start(serve);
    await run('{ doc(id: 2) { id } }', user('ann'));
    expect(summary(events)).toEqual(['looser Query.doc at doc, perhaps']);
  });
});

describe('around resolvers that throw', () => {
  const refuse = () => {
    throw new Error('No.');
  };
  async function startPlain(sdl, resolvers, compare) {
    const events = [];
    const listeners = {
      isDenial: ({ message }) => message === 'No.',
      onDifference: (event) => events.push(event),
      ...compare,
    };
    return {
      events,
      ...(await setup({ sdl, resolvers, guard: { mode: 'report', compare: listeners } })),
    };
  }

  it('counts a denial however it arrives, also on a field with no rule, and no other error', async () => {
    const { run, events } = await startPlain(
      'type Query { a: Int @public b: Int @public c: Int @public d: Int @public }',
      {
        Query: {
          a: refuse,
          b: async () => refuse(),
          c: () => new Error('No.'),
          d: () => new Error('Broken.'),
        },
      },
    );
    expect((await run('{ a b c d }')).errors.sort()).toEqual([
      'Broken. d',
      'No. a',
      'No. b',
      'No. c',
    ]);
    expect(summary(events).sort()).toEqual(
      ['a', 'b', 'c'].map((name) => `looser Query.${name} at ${name}`),
    );
  });

  it('compares subscriptions and enum values', async () => {
    const { schema, run, events } = await startPlain(
      `type Query { level: Level @public } enum Level { LOW HIGH @permission(all: ["secret"]) }
       type Subscription { news: Int @public }`,
      { Query: { level: () => 'HIGH' }, Subscription: { news: { subscribe: refuse } } },
    );
    await run('{ level }');
    await subscribe({ schema, document: parse('subscription { news }'), contextValue: {} });
    expect(summary(events).sort()).toEqual([
      'looser Subscription.news at news',
      'stricter Level.HIGH at level',
    ]);
  });

  it.each([async () => false, async () => JSON.parse('')])(
    'takes no promise from isDenial for a yes',
    async (isDenial) => {
      const { run, logs, events } = await startPlain(
        'type Query { a: Int @public }',
        { Query: { a: refuse } },
        { isDenial },
      );
      expect((await run('{ a }')).errors).toEqual(['No. a']);
      expect([events, logs.at(-1)]).toEqual([[], expect.stringContaining('must answer at once')]);
    },
  );

  it('changes no answer if a listener throws', async () => {
    const [sdl, resolvers] = ['type Query { a: Int @public }', { Query: { a: refuse } }];
    for (const name of ['isDenial', 'onDifference']) {
      const { run, logs } = await startPlain(sdl, resolvers, { [name]: () => JSON.parse('') });
      expect((await run('{ a }')).errors).toEqual(['No. a']);
      expect(logs.at(-1)).toContain(`${name} threw.`);
    }
  });
});

it('is refused outside report mode, or without its functions', async () => {
  const guarded = (guard) => setup({ sdl: 'type Query { a: Int @public }', guard });
  await expect(guarded({ compare: { isDenial: Boolean, onDifference: Boolean } })).rejects.toThrow(
    '"compare" needs mode: "report"',
  );
  await expect(guarded({ mode: 'report', compare: { isDenial: Boolean } })).rejects.toThrow(
    'compare: the option "onDifference" must be a function.',
  );
});
