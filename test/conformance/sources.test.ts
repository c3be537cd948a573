// What a subscription's source learns when it asks for itself, long after it was opened.
import { describe, expect, it } from 'vitest';
import { brief, table } from '../fixtures/setup.js';
import { GROUP_ROLES, member } from '../fixtures/tenants.js';
import { onEveryServer } from './servers.js';

const sdl = `
  type Query
  type Subscription { open: String @public, guarded: String @customAccess(check: "anyone") }
  type Mutation { close(id: ID!): Boolean @permission(all: ["write"], entity: "Task") }`;

const QUESTIONS = {
  holds: (scope) => scope.holds('write', 'Task', 1),
  can: async (scope) => (await scope.can('Mutation.close', { id: 1 })).isAllowed(),
  filter: async (scope) => (await scope.filter('Mutation.close')).condition !== false,
};

onEveryServer(
  (serve) => {
    describe.each(['open', 'guarded'])('the source of the %s field', (field) => {
      async function start(ask, { keepsScope = false, maxAge = 0 } = {}) {
        const session = { user: member('project 1 lead') };
        const projects = table([{ id: 1 }, { id: 2 }], {
          properties: { id: 'integer' },
          group: 'project',
        });
        const tasks = table([{ id: 1, projectId: 1 }], {
          properties: { id: 'integer', projectId: 'integer' },
          relations: { project: { entity: 'Project', key: 'projectId' } },
          in: 'project',
          maxAge,
        });
        async function* subscribe(_root, _args, context, info) {
          const first = await server.access.scope(context, info);
          for (;;) {
            const scope = keepsScope ? first : await server.access.scope(context, info);
            yield { [field]: String(await ask(scope)) };
          }
        }
        const server = await serve({
          sdl,
          resolvers: { Subscription: { [field]: { subscribe } } },
          roles: GROUP_ROLES.filter(({ groupType }) => groupType === 'project'),
          entities: { Project: projects.entity, Task: tasks.entity },
          checks: { anyone: () => true },
          guard: { account: async () => session.user },
        });
        const stream = await server.subscribe(`subscription { ${field} }`, {});
        const next = async () => brief((await stream.next()).value).data[field];
        return { ...server, session, tasks, next };
      }

      describe.each([
        ['a new scope for each event', false],
        ['the scope that it first got', true],
      ])('with %s,', (_what, keepsScope) => {
        it.each(Object.keys(QUESTIONS))('sees in %s a membership go and return', async (name) => {
          const { session, next } = await start(QUESTIONS[name], { keepsScope });
          expect(await next()).toBe('true');
          session.user = member();
          expect(await next()).toBe('false');
          session.user = member('project 1 lead');
          expect(await next()).toBe('true');
        });

        it.each(['holds', 'can'])('sees in %s a row move to another group', async (name) => {
          const { tasks, next } = await start(QUESTIONS[name], { keepsScope });
          expect(await next()).toBe('true');
          tasks.rows[0].projectId = 2;
          expect(await next()).toBe('false');
        });

        it('sees a cached row move once that is invalidated', async () => {
          const { access, tasks, next } = await start(QUESTIONS.holds, { keepsScope, maxAge: 300 });
          expect([await next(), await next(), tasks.batches.length]).toEqual(['true', 'true', 1]);
          tasks.rows[0].projectId = 2;
          await access.invalidate(['Task:1']);
          expect(await next()).toBe('false');
        });

        it('loads a row as it now is', async () => {
          const ask = async (scope) => (await scope.load('Task', 1))?.projectId;
          const { tasks, next } = await start(ask, { keepsScope });
          expect(await next()).toBe('1');
          tasks.rows[0].projectId = 2;
          expect(await next()).toBe('2');
          tasks.rows.pop();
          expect(await next()).toBe('undefined');
        });
      });

      it('gets the present account with each new scope', async () => {
        const { session, next } = await start(({ account }) => account.hasPermission('read'));
        expect(await next()).toBe('false');
        session.user = { id: 'u1', roles: ['read'] };
        expect(await next()).toBe('true');
      });

      it('loads in one batch the rows that it asks about together', async () => {
        const ask = (scope) => Promise.all([1, 2].map((id) => scope.holds('write', 'Task', id)));
        const { tasks, next } = await start(ask);
        expect([await next(), tasks.batches]).toEqual(['true,false', [['1', '2']]]);
      });
    });
  },
  ['Yoga', 'graphql-js', 'graphql-jit'],
);
