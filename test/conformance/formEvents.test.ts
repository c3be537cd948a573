import { AccessResult } from 'fieldgate';
import { expect, it } from 'vitest';
import { brief, table, user } from '../fixtures/setup.js';
import { source } from '../fixtures/source.js';
import { onEveryServer } from './servers.js';

const DECLARED = `directive @requiresScopes(scopes: [[String!]!]!) on FIELD_DEFINITION
  directive @policy(policies: [[String!]!]!) on FIELD_DEFINITION
  enum Level { LOW  HIGH @permission(all: ["secret"]) }`;
const OWN = 'check: "own", entity: "Post"';

const loseRoles = ({ caller }) => (caller.roles = []);
const losePlan = ({ caller }) => (caller.attributes = { plan: 'free' });
const losePost = ({ rows }) => (rows[0].owner = 'bo');

onEveryServer(
  (serve) => {
    async function start(field, rules = {}) {
      const events = source();
      const rows = [
        { id: 1, slug: 'a', owner: 'ann' },
        { id: 2, slug: 'b', owner: 'bo' },
      ];
      const posts = table(rows, {
        maxAge: 0,
        properties: { id: 'integer', owner: 'string' },
        idFrom: { slug: ({ slug }) => rows.find((row) => row.slug === slug)?.id },
      });
      const server = await serve({
        sdl: `${DECLARED} type Query
          type Subscription { on(id: ID = 1, slug: String = "a", level: Level): ${field} }`,
        resolvers: { Subscription: { on: { subscribe: events.subscribe, resolve: (it) => it } } },
        entities: { Post: posts.entity },
        checks: {
          own: { where: ({ account }) => ({ owner: account.id }) },
          plan: ({ account, params }) =>
            AccessResult.allowedIf(account.attributes.plan === (params.is ?? 'pro'))
              .withError({ code: 'UPGRADE', message: 'Upgrade.' })
              .setCacheMaxAge(60),
        },
        rules,
        guard: { standardDirectives: 'enforce' },
      });
      const caller = { ...user('ann', 'secret'), scopes: ['a'], attributes: { plan: 'pro' } };
      const open = (call = 'on') => server.subscribe(`subscription { ${call} }`, { user: caller });
      const next = async (stream, ...payloads) => {
        payloads.forEach(events.emit);
        return brief((await stream.next()).value);
      };
      return { events, rows, caller, open, next };
    }

    it.each([
      { rule: `@anyAccess(rules: [{ all: ["read"] }, { ${OWN} }])`, lose: losePost },
      { rule: `@public @customAccess(${OWN}, idArg: "id", optional: true)`, lose: losePost },
      {
        rule: `@customAccess(${OWN}, idFrom: "slug")`,
        lose: ({ rows }) => ([rows[0].slug, rows[1].slug] = ['b', 'a']),
      },
      {
        rule: '@customAccess(check: "plan", with: { is: "pro" })',
        lose: losePlan,
        code: 'UPGRADE',
      },
      { rule: '@policy(policies: [["plan"]])', lose: losePlan, code: 'UPGRADE' },
      { rule: '@requiresScopes(scopes: [["a"]])', lose: ({ caller }) => caller.scopes.pop() },
      { rule: '@public', call: 'on(level: HIGH)', lose: loseRoles },
      { rule: '', rules: { 'Subscription.*': { _role: 'secret' } }, lose: loseRoles },
    ])('decides each event, and the next subscription, by %j', async (form) => {
      const { rule, rules, call, lose, code = 'FORBIDDEN' } = form;
      const { events, open, next, ...state } = await start(`Int ${rule}`, rules);
      const stream = await open(call);
      expect(await next(stream, 1)).toEqual({ data: { on: 1 } });
      lose(state);
      expect(await next(stream, 2)).toEqual({ data: { on: null }, errors: [`${code} on`] });
      expect(events.open()).toBe(0);
      expect(brief(await open(call)).errors).toEqual([expect.stringContaining(code)]);
      expect(events.subscribe).toHaveBeenCalledOnce();
    });

    it.each([
      ['Level @public', { data: { on: null }, errors: ['FORBIDDEN on'] }],
      ['Level! @public @omitDenied', { data: { on: 'LOW' } }],
    ])("judges each event's enum value in %s", async (field, expected) => {
      const { open, next, caller } = await start(field);
      const stream = await open();
      expect(await next(stream, 'HIGH')).toEqual({ data: { on: 'HIGH' } });
      loseRoles({ caller });
      expect(await next(stream, 'HIGH', 'LOW')).toEqual(expected);
      await stream.return();
    });
  },
  ['Yoga', 'graphql-js', 'graphql-jit'],
);
