import { expect, it } from 'vitest';
import { brief, holding, table, user } from '../fixtures/setup.js';
import { source } from '../fixtures/source.js';
import { onEveryServer } from './servers.js';

const sdl = `
  type Query
  type Subscription {
    tick: Int @permission(all: ["read"])
    secret: Secret
    thing: Thing
    visible: Thing! @omitDenied
    open: Box @public
    changes(id: ID = 1, all: Boolean @permission(all: ["secret"])): Int
      @customAccess(check: "owns", entity: "Thing")
  }
  type Secret @permission(all: ["read"]) { n: Int }
  type Box { n: Int @permission(all: ["read"]) }
  type Thing @customAccess(check: "owns", entity: "Thing") { id: ID }`;

// Apollo Server has no subscriptions of its own, and Mercurius runs them on graphql-js.
onEveryServer(
  (serve) => {
    async function start() {
      const events = source();
      const things = table(
        [
          { id: 1, owner: 'ann' },
          { id: 2, owner: 'bo' },
        ],
        { maxAge: 0 },
      );
      const field = { subscribe: events.subscribe, resolve: (payload) => payload };
      const names = ['tick', 'secret', 'thing', 'visible', 'open', 'changes'];
      const server = await serve({
        sdl,
        resolvers: { Subscription: Object.fromEntries(names.map((name) => [name, field])) },
        entities: { Thing: things.entity },
        checks: { owns: ({ account, entity }) => entity.owner === account.id },
      });
      const open = (selection, caller) =>
        server.subscribe(`subscription { ${selection} }`, { user: caller });
      const next = async (stream, ...payloads) => {
        payloads.forEach(events.emit);
        const { done, value } = await stream.next();
        return done ? 'done' : brief(value);
      };
      return { events, things, open, next };
    }

    it.each(['tick', 'secret { n }'])('%s is denied before subscribe is called', async (field) => {
      const { events, open } = await start();
      expect(brief(await open(field, holding())).errors).toEqual([
        expect.stringMatching(/^FORBIDDEN/),
      ]);
      expect(events.subscribe).not.toHaveBeenCalled();
    });

    it('is judged by its arguments, and its source gets the same', async () => {
      const { events, open } = await start();
      for (const call of ['changes(id: 2)', 'changes(all: true)']) {
        expect(brief(await open(call, user('ann'))).errors).toEqual(['FORBIDDEN changes']);
      }
      await (await open('changes', user('ann'))).return();
      expect(events.subscribe.mock.calls.map(([, args]) => args)).toEqual([{ id: '1' }]);
    });

    it('losing the permission withholds the next event, sends one error and closes the source', async () => {
      const { events, open, next } = await start();
      const caller = holding('read');
      const stream = await open('tick', caller);
      expect(await next(stream, 1)).toEqual({ data: { tick: 1 } });
      caller.roles.pop();
      expect(await next(stream, 2, 3)).toEqual({
        data: { tick: null },
        errors: ['FORBIDDEN tick'],
      });
      expect(events.open()).toBe(0);
      expect(await next(stream)).toBe('done');
    });

    it('each event of one payload is decided on fresh rows, for each subscriber', async () => {
      const { things, open, next } = await start();
      const [ann, bo] = [
        await open('thing { id }', user('ann')),
        await open('thing { id }', user('bo')),
      ];
      const payload = Object.freeze({ id: 1 });
      const [shown, hidden] = [
        { data: { thing: { id: '1' } } },
        { data: { thing: null }, errors: ['FORBIDDEN thing'] },
      ];
      expect([await next(ann, payload), await next(bo)]).toEqual([shown, hidden]);
      things.rows[0].owner = 'bo';
      expect([await next(ann, payload), await next(bo)]).toEqual([hidden, shown]);
    });

    it('guards below a public subscription read the account anew', async () => {
      const { open, next } = await start();
      const caller = holding('read');
      const stream = await open('open { n }', caller);
      expect(await next(stream, { n: 1 })).toEqual({ data: { open: { n: 1 } } });
      caller.roles.pop();
      for (const n of [2, 3]) {
        expect(await next(stream, { n })).toEqual({
          data: { open: { n: null } },
          errors: ['FORBIDDEN open.n'],
        });
      }
    });

    it('@omitDenied skips denied events, and leaving closes a quiet source', async () => {
      const { events, open, next } = await start();
      const stream = await open('visible { id }', user('ann'));
      expect(await next(stream, { id: 2 }, { id: 1 })).toEqual({ data: { visible: { id: '1' } } });
      void stream.next();
      await stream.return();
      expect(events.open()).toBe(0);
    });
  },
  ['Yoga', 'graphql-js', 'graphql-jit'],
);
