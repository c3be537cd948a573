// Some servers make a new context for each event, as @envelop/execute-subscription-event does.
import * as graphql from 'graphql';
import { describe, expect, it } from 'vitest';
import { brief, holding, setup, setupYoga, user } from '../../fixtures/setup.js';
import { source } from '../../fixtures/source.js';

/** Opens the source with the opening context, and executes each event with a new one. */
const subscribeWith = (newContext) => async (args) => {
  const events = await graphql.createSourceEventStream(
    graphql.validateSubscriptionArgs?.(args) ?? args,
  );
  if (!events[Symbol.asyncIterator]) return events;
  return (async function* () {
    for await (const rootValue of events)
      yield graphql.execute({ ...args, rootValue, contextValue: newContext() });
  })();
};

const SERVERS = {
  async 'graphql-js'(options, subscribe) {
    const server = await setup(options);
    const open = (document, contextValue) =>
      subscribe({ schema: server.schema, document, contextValue });
    return { ...server, open };
  },
  async Yoga(options, subscribe) {
    const perEvent = { onSubscribe: ({ setSubscribeFn }) => setSubscribeFn(subscribe) };
    const server = await setupYoga({
      ...options,
      yoga: (plugin) => ({ plugins: [plugin, perEvent] }),
    });
    function open(document, contextValue) {
      const enveloped = server.yoga.getEnveloped(contextValue);
      return enveloped.subscribe({ schema: enveloped.schema, document, contextValue });
    }
    return { ...server, open };
  },
};

describe.each(Object.keys(SERVERS))('with a new context for each event, on %s,', (name) => {
  /** `next` sends payloads, and has the event that follows executed with that context. */
  async function start(
    { sdl, resolve = (payload) => payload, resolvers, ...options },
    query,
    first,
  ) {
    const events = source();
    let context;
    const server = await SERVERS[name](
      {
        sdl: `type Query ${sdl}`,
        resolvers: {
          Subscription: { event: { subscribe: events.subscribe, resolve } },
          ...resolvers,
        },
        ...options,
      },
      subscribeWith(() => context),
    );
    const stream = await server.open(graphql.parse(`subscription { ${query} }`), first);
    async function next(ofEvent, ...payloads) {
      context = ofEvent;
      payloads.forEach(events.emit);
      return brief((await stream.next()).value);
    }
    return { ...server, events, next };
  }

  it('a user who has lost a role loses the subscription', async () => {
    const sdl = 'type Subscription { event: Int @permission(all: ["read"]) }';
    const { events, next } = await start({ sdl }, 'event', { user: holding('read') });
    expect(await next({ user: holding('read') }, 1)).toEqual({ data: { event: 1 } });
    expect(await next({ user: holding() }, 2)).toEqual({
      data: { event: null },
      errors: ['FORBIDDEN event'],
    });
    expect(events.open()).toBe(0);
  });

  it.each(['@public', '@permission(all: ["write"])'])(
    'a field below %s goes and comes with its role',
    async (rule) => {
      const sdl = `type Subscription { event: Box ${rule} }
        type Box { n: Int @permission(all: ["read"]) }`;
      const { next } = await start({ sdl }, 'event { n }', { user: holding('write', 'read') });
      expect(await next({ user: holding('write') }, { n: 1 })).toEqual({
        data: { event: { n: null } },
        errors: ['FORBIDDEN event.n'],
      });
      expect(await next({ user: holding('write', 'read') }, { n: 2 })).toEqual({
        data: { event: { n: 2 } },
      });
    },
  );

  it("account, resolvers, checks, loaders, finders and scope all get the event's", async () => {
    const seen = {};
    const note = (who, context, value) => (
      (seen[who] = [...(seen[who] ?? []), context.name]),
      value
    );
    const { access, next } = await start(
      {
        sdl: `type Subscription { event: Box @customAccess(check: "any", entity: "Doc", idFrom: "first") }
          type Box { open: Int, guarded: Int @customAccess(check: "where", entity: "Doc"), me: ID }`,
        resolve: (payload, _args, context) => note('root', context, payload),
        resolvers: {
          Box: {
            open: (_box, _args, context) => note('open', context, 1),
            guarded: (_box, _args, context) => note('guarded', context, 1),
            me: async (_box, _args, context, info) =>
              (await access.scope(context, info)).account.id,
          },
        },
        entities: {
          Doc: {
            load: (_ids, context) => note('load', context, [{ id: 1 }]),
            idFrom: { first: (_args, context) => note('idFrom', context, 1) },
            properties: { id: 'integer' },
          },
        },
        checks: {
          any: ({ context }) => note('check', context, true),
          where: { where: ({ context }) => note('where', context, { id: 1 }) },
        },
        guard: { account: (context) => note('account', context, user(context.name)) },
      },
      'event { open guarded me }',
      { name: 'opening' },
    );
    for (const name of ['first', 'second']) {
      expect(await next({ name }, { id: 1 })).toEqual({
        data: { event: { open: 1, guarded: 1, me: name } },
      });
    }
    const [ofEvents, ofAll] = [
      ['first', 'second'],
      ['opening', 'first', 'second'],
    ];
    expect(seen).toEqual({
      account: ofAll,
      idFrom: ofAll,
      load: ofAll,
      check: ofAll,
      root: ofEvents,
      open: ofEvents,
      guarded: ofEvents,
      where: ofEvents,
    });
  });

  describe('@omitDenied', () => {
    const options = {
      sdl: `type Subscription { event: Note @omitDenied }
        type Note @customAccess(check: "reader") { text: String }`,
      resolve: (payload, _args, { user }) => ({
        ...payload,
        text: `${payload.text} for ${user.id}`,
      }),
      checks: { reader: ({ account, parent }) => parent.readers.includes(account.id) },
    };
    const [ann, bo] = [{ user: user('ann') }, { user: user('bo') }];

    it('skips what the opening context denies, and resolves the rest with the new one', async () => {
      const { next } = await start(options, 'event { text }', ann);
      const notes = [
        { text: 'a', readers: ['bo'] },
        { text: 'b', readers: ['ann', 'bo'] },
      ];
      expect(await next(bo, ...notes)).toEqual({ data: { event: { text: 'b for bo' } } });
    });

    it('gives null for what only the new one denies, and goes on', async () => {
      const { next } = await start(options, 'event { text }', ann);
      const note = { text: 'a', readers: ['ann'] };
      expect(await next(bo, note)).toEqual({ data: { event: null } });
      expect(await next({ ...ann }, note)).toEqual({ data: { event: { text: 'a for ann' } } });
    });
  });
});
