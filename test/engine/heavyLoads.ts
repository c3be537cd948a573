// Runs one of these loads in a process of its own, and prints what came of it.
import { parse, subscribe } from 'graphql';
import { setup, signal } from '../fixtures/setup.js';

const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const memberOf = (count, id = 'ann') => ({
  id,
  roles: [],
  memberships: many(count, (index) => ({ type: 'org', id: index + 1, roles: ['member'] })),
});
/** How often each value occurs. */
function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

const RULES = {
  permission: '@permission(all: ["write"], entity: "Task")',
  condition: '@customAccess(check: "condition", entity: "Task")',
  function: '@customAccess(check: "function", entity: "Task")',
};

let loads = 0;
const counted = (rowOf) => async (ids) => (loads++, ids.map(rowOf));
const world = (granted = ['write']) => ({
  roles: [{ id: 'member', groupType: 'org', permissions: granted }],
  entities: {
    Org: { load: counted((id) => ({ id })), properties: { id: 'integer' }, group: 'org' },
    Task: {
      load: counted((id) => ({ id, orgId: 1 })),
      properties: { id: 'integer', orgId: 'integer' },
      relations: { org: { entity: 'Org', key: 'orgId' } },
      in: 'org',
    },
  },
  checks: {
    condition: { where: () => ({ HAS: 'write' }) },
    function: ({ entity, holds }) => holds('write', 'Task', entity.id),
  },
});

const LOADS = {
  async grantedOn({ permissions, memberships }) {
    const names = many(permissions, (index) => `do ${index}`);
    const { run } = await setup({
      ...world(names.slice(0, 200)),
      sdl: 'type Query',
      permissions: Object.fromEntries(names.map((name) => [name, name])),
    });
    const aliases = many(1000, (index) => `a${index}: grantedOn(entity: "Task", id: ${index})`);
    const caller = memberships > 0 ? memberOf(memberships) : null;
    const { data, errors } = await run(`{ permissions { ${aliases.join(' ')} } }`, caller);
    return {
      errors,
      sizes: tally(Object.values(data.permissions).map(({ length }) => length)),
      loads,
    };
  },

  async mutations({ rule, isInNamespace }) {
    const readings = [];
    let kept;
    const field = `close(id: ID!): Task ${RULES[rule]} @invalidates(entity: "Task")`;
    async function close({ id }, context, info) {
      await (await access.scope(context, info)).holds('write', 'Task', id);
      if (id === '199') {
        await new Promise(setImmediate);
        globalThis.gc();
        kept = readings.filter((reading) => reading.deref()).length;
      }
      return { id };
    }
    const { access, run } = await setup({
      ...world(),
      sdl: `type Query type Mutation { ${field}, ops(id: ID!): Ops ${RULES[rule]} } type Ops { ${field} }
        type Task ${RULES[rule]} { id: ID }`,
      rootValue: { close, ops: { close } },
      guard: {
        mutationNamespaces: ['Ops'],
        account() {
          const user = memberOf(10_000);
          readings.push(new WeakRef(user.memberships));
          return user;
        },
      },
    });
    const aliases = many(200, (index) => `a${index}: close(id: ${index}) { id }`).join(' ');
    const { data, errors } = await run(
      `mutation { ${isInNamespace ? `ops(id: 1) { ${aliases} }` : aliases} }`,
    );
    return { errors, results: Object.values(data.ops ?? data).filter(Boolean).length, kept };
  },

  async event({ rule, directive = '' }) {
    const { fire, fired } = signal();
    // Node's own `events.on` would take 32 KB for each subscriber.
    const events = {
      [Symbol.asyncIterator]() {
        let count = 0;
        return { next: () => (count++ === 0 ? fired : new Promise(() => {})) };
      },
    };
    const { schema } = await setup({
      ...world(),
      sdl: `type Query type Subscription { changed: Task ${directive} } type Task ${RULES[rule]} { id: ID }`,
      resolvers: {
        Subscription: {
          changed: { subscribe: () => events },
        },
      },
    });
    const document = parse('subscription { changed { id } }');
    const streams = [];
    for (let index = 0; index < 10_000; index++) {
      const contextValue = { user: memberOf(100, `u${index}`) };
      streams.push(await subscribe({ schema, document, contextValue }));
    }
    // As a server does, each asks for the next event as soon as it has one.
    const waiting = streams.map((stream) => stream.next().finally(() => void stream.next()));
    fire({ done: false, value: { changed: { id: 1 } } });
    return tally((await Promise.all(waiting)).map(({ value }) => JSON.stringify(value)));
  },
};

const [name, options] = process.argv.slice(2);
process.stdout.write(JSON.stringify(await LOADS[name](JSON.parse(options))));
