import { setImmediate, setTimeout } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { setup } from '../fixtures/setup.js';
import { member } from '../fixtures/tenants.js';

const NAMES = ['read', 'write'];

function start(
  check,
  {
    load = (ids) =>
      setTimeout(
        2,
        ids.map((id) => ({ id })),
      ),
    ask,
  } = {},
) {
  const server = setup({
    sdl: `type Query {
        org(id: ID = 1): Int @customAccess(check: "check", entity: "Org")
        bare: Int @customAccess(check: "check")
        either: Int @anyAccess(rules: [{ check: "check" }, { check: "anyone" }])
        ask: Int @public
      }
      type Mutation { ask: Int @public }
      type Org @permission(all: ["read"], entity: "Org") { id: ID }`,
    rootValue: {
      org: 1,
      bare: 1,
      either: 1,
      ask: async (_args, context, info) => (
        ask(await (await server).access.scope(context, info)),
        1
      ),
    },
    roles: [{ id: 'editor', groupType: 'org', permissions: ['write'] }],
    entities: { Org: { load, properties: { id: 'integer' }, group: 'org', maxAge: 300 } },
    checks: { check, anyone: () => true },
  });
  return server;
}

/** Gives the rejections that nothing has handled since it was called. */
function watchRejections() {
  const reasons = [];
  const note = (reason) => reasons.push(reason);
  process.on('unhandledRejection', note);
  onTestFinished(() => process.off('unhandledRejection', note));
  return () => setTimeout(10).then(() => setImmediate(reasons));
}

const [editor, stranger] = [member('org 1 editor'), member('org 2 editor')];

describe.each(
  Object.entries({
    'some with an async callback': async ({ holds }) =>
      NAMES.some(async (name) => await holds(name, 'Org', 1)),
    'the same in a synchronous check': ({ holds }) =>
      NAMES.some(async (name) => await holds(name, 'Org', 1)),
    'every with an async callback': async ({ holds }) =>
      NAMES.every(async (name) => await holds(name, 'Org', 1)),
    'filter with an async callback': async ({ holds }) =>
      NAMES.filter(async (name) => await holds(name, 'Org', 1)).length > 0,
    'a promise taken for its answer': ({ holds }) => Boolean(holds('write', 'Org', 1)),
    'a then that nothing waits for': ({ holds }) =>
      Boolean(holds('write', 'Org', 1).then((answer) => answer)),
    'a Promise.all that nothing waits for': async ({ holds }) =>
      Boolean(Promise.all(NAMES.map((name) => holds(name, 'Org', 1)))),
  }),
)('a check that allows by %s', (_what, check) => {
  it.each(['org', 'bare', 'either'])('is a fault on %s, every time', async (field) => {
    const { run, logs } = await start(check);
    for (const caller of [stranger, stranger, editor, null]) {
      expect(await run(`{ ${field} }`, caller)).toEqual({
        data: { [field]: null },
        errors: [`The check "check" failed. ${field}`],
      });
    }
    expect(logs[0]).toContain('It allowed without awaiting one of its calls of holds().');
  });
});

it.each(
  Object.entries({
    'returns the promise': ({ holds }) => holds('write', 'Org', 1),
    'awaits all its calls together': async ({ holds }) =>
      (await Promise.all(NAMES.map((name) => holds(name, 'Org', 1)))).includes(true),
    'awaits its calls in turn': async ({ holds }) =>
      (await holds('read', 'Org', 1)) || (await holds('write', 'Org', 1)),
    'goes on in a then': ({ holds }) => holds('write', 'Org', 1).then((answer) => answer),
  }),
)('a check that %s is answered', async (_what, check) => {
  const { run, logs } = await start(check);
  expect([await run('{ bare }', editor), await run('{ bare }', stranger), logs]).toEqual([
    { data: { bare: 1 } },
    { data: { bare: null }, errors: ['FORBIDDEN bare'] },
    [],
  ]);
});

it('a check that denies while a holds is pending is a plain denial', async () => {
  const { run, logs } = await start(({ holds }) => (void holds('write', 'Org', 1), false));
  expect([await run('{ bare }', editor), logs]).toEqual([
    { data: { bare: null }, errors: ['FORBIDDEN bare'] },
    [],
  ]);
});

describe('a loader that fails leaves no unhandled rejection', () => {
  const load = () => Promise.reject(new Error('The database is down.'));

  describe.each(['query', 'mutation'])('if the resolver of a %s', (kind) => {
    it.each(
      Object.entries({
        holds: (scope) => scope.holds('write', 'Org', 1),
        load: (scope) => scope.load('Org', 1),
        can: (scope) => scope.can('Query.org', { id: 1 }),
        filter: (scope) => scope.filter('Nothing'),
      }),
    )('does not await scope.%s', async (_name, ask) => {
      const unhandled = watchRejections();
      const { run } = await start(() => true, { load, ask });
      expect(await run(`${kind} { ask }`, editor)).toEqual({ data: { ask: 1 } });
      expect(await unhandled()).toEqual([]);
    });
  });

  it.each([true, false])('if a check returns %s and does not await holds', async (answer) => {
    const unhandled = watchRejections();
    const { run } = await start(({ holds }) => (void holds('write', 'Org', 1), answer), { load });
    expect((await run('{ bare }', editor)).data).toEqual({ bare: null });
    expect(await unhandled()).toEqual([]);
  });
});

it('a resolver that does await scope.holds gets the failure', async () => {
  let asked;
  const { run } = await start(() => true, {
    load: () => Promise.reject(new Error('The database is down.')),
    ask: (scope) => (asked = scope.holds('write', 'Org', 1)),
  });
  await run('{ ask }', editor);
  await expect(asked).rejects.toThrow('The check "holds" failed.');
});
