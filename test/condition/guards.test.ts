import { useResponseCache } from '@graphql-yoga/plugin-response-cache';
import { responseCacheOptions } from 'fieldgate/yoga';
import { describe, expect, it, vi } from 'vitest';
import { onEveryServer } from '../conformance/servers.js';
import { admin, brief, setupYoga, user, userOf } from '../fixtures/setup.js';
import { source } from '../fixtures/source.js';
import { EDIT, mine, startTracker, VIEW } from './tracker.js';

const edit = {
  where: ({ account }) => ({
    OR: [{ HAS: 'secret' }, { HAS: 'write', authorId: account.id, locked: false }],
  }),
};
const viewing = (where, rest) => ({ checks: { view: { where, ...rest } } });
const inProOrg = () => ({ project: { is: { org: { is: { plan: 'pro' } } } } });
const asMember = ({ account }) => ({
  project: { is: { members: { some: { userId: account.id } } } },
});

onEveryServer((serve) => {
  it("a condition guards a type by the loader's row, whatever the resolver says", async () => {
    const forged = () => [1, 3, 9].map((id) => ({ id, authorId: 1 }));
    const { seenBy } = await startTracker({ resolvers: { Query: { tasks: forged } } }, serve);
    expect([await seenBy(user(1)), await seenBy(user(2)), await seenBy(null)]).toEqual([
      [1],
      [3],
      [],
    ]);
  });

  it('a condition guards a mutation, and @can says what that would do', async () => {
    const close = vi.fn(() => true);
    const { run } = await startTracker(
      {
        rules: '',
        sdl: `type Mutation { close(id: ID!): Boolean ${EDIT} }
          extend type Task { canClose: Boolean! @can(field: "Mutation.close") }`,
        resolvers: { Mutation: { close } },
        checks: { edit },
      },
      serve,
    );
    for (const [who, allowed] of [
      [user(1, 'write'), [true, false, false, false]],
      [user(1), [false, false, false, false]],
      [admin, [true, true, true, true]],
    ]) {
      const { data } = await run('{ tasks { canClose } }', who);
      expect(data.tasks.map(({ canClose }) => canClose)).toEqual(allowed);
      const closed = await run(
        `mutation { ${[1, 2, 3, 4, 9].map((id) => `t${id}: close(id: ${id})`).join(' ')} }`,
        who,
      );
      expect(Object.values(closed.data).map(Boolean)).toEqual([...allowed, false]);
    }
    expect(close).toHaveBeenCalledTimes(5);
  });
});

describe('a where', () => {
  it('runs once in an operation, and again after a mutation', async () => {
    const where = vi.fn(async (input) => mine.where(input));
    const { run } = await startTracker({
      ...viewing(where),
      sdl: `type Mutation { touch(id: ID!): [Task] ${VIEW} }`,
      resolvers: { Mutation: { touch: () => [{ id: 1 }, { id: 2 }] } },
    });
    await run('{ a: tasks { id } b: tasks { id } }', user(1));
    expect(where).toHaveBeenCalledTimes(1);
    expect((await run('mutation { touch(id: 1) { id } }', user(1))).errors).toBeUndefined();
    expect(where).toHaveBeenCalledTimes(3);
  });

  it('gets no row, and empty params', async () => {
    let seen;
    const { seenBy } = await startTracker(viewing((input) => Boolean((seen = { ...input }))));
    expect(await seenBy(user(1))).toEqual([1, 2, 3, 4]);
    expect([Object.keys(seen), seen.params]).toEqual([
      ['account', 'params', 'load', 'vary', 'context'],
      {},
    ]);
  });

  it('is made anew for each operation, even with a max-age', async () => {
    let least = 3;
    const { seenBy } = await startTracker(viewing(() => ({ id: { gte: least } }), { maxAge: 300 }));
    expect(await seenBy(user(1))).toEqual([3, 4]);
    least = 4;
    expect(await seenBy(user(1))).toEqual([4]);
  });

  it('may load rows of its own', async () => {
    const where = async ({ load }) => ({ projectId: (await load('Task', 3)).projectId });
    expect(await (await startTracker(viewing(where))).seenBy(user(1))).toEqual([3]);
  });

  it('that is false loads nothing', async () => {
    const { seenBy, tasks } = await startTracker(viewing(() => ({ HAS: 'secret' })));
    expect([await seenBy(user(1)), tasks.batches]).toEqual([[], []]);
  });

  it("does not let anonymous callers own each other's rows", async () => {
    const { seenBy, orgs, projects } = await startTracker(
      viewing(({ account }) => ({ project: { is: { orgId: account.id } } })),
    );
    orgs.rows[0].id = projects.rows[0].orgId = 'fieldgate:anonymous';
    expect([await seenBy(null), await seenBy(user('b'))]).toEqual([[], [3]]);
  });

  it.each([{ hideDenied: true }, { mode: 'reject' }])(
    'is left to the guard under %j',
    async (guard) => {
      const { seenBy } = await startTracker({ guard }, setupYoga);
      expect(await seenBy(user(1))).toEqual([1, 2]);
    },
  );

  it('can be named in a rule outside the schema, and asked about', async () => {
    const { run } = await startTracker({ rules: '' }, (app) =>
      setupYoga({ ...app, rules: { Task: { _custom_access: { check: 'view', entity: 'Task' } } } }),
    );
    const can = (id) => `t${id}: can(field: "Task", id: ${id}) { allowed }`;
    expect(
      (await run(`{ tasks { id } permissions { ${can(1)} ${can(3)} } }`, user(1))).data,
    ).toEqual({
      tasks: [{ id: 1 }, { id: 2 }],
      permissions: { t1: { allowed: true }, t3: { allowed: false } },
    });
  });
});

onEveryServer(
  (serve) =>
    it('a condition judges each event by the row and the account as they are then', async () => {
      const events = source();
      const { subscribe, tasks, access } = await startTracker(
        {
          sdl: 'type Subscription { changed: Task @omitDenied }',
          resolvers: { Subscription: { changed: { subscribe: events.subscribe } } },
        },
        serve,
      );
      const context = { user: user(1) };
      const stream = await subscribe('subscription { changed { id } }', context);
      const next = async (...ids) => {
        const step = stream.next();
        await vi.waitFor(() => expect(events.open()).toBe(1));
        for (const id of ids) events.emit({ changed: { id } });
        return brief((await step).value).data.changed.id;
      };
      expect(await next(3, 1)).toBe(1);
      tasks.rows[0].authorId = 2;
      await access.invalidate(['Task:1']);
      expect(await next(1, 2)).toBe(2);
      context.user = user(2);
      expect(await next(2, 3)).toBe(3);
      await stream.return();
    }),
  ['Yoga', 'graphql-js'],
);

describe('the rows of a condition', () => {
  it('take one batch for each level, and none for the next caller', async () => {
    const { seenBy, tasks, projects, orgs } = await startTracker(viewing(inProOrg));
    expect([await seenBy(user(1)), await seenBy(user(2, 'read'))]).toEqual([
      [1, 2],
      [1, 2],
    ]);
    expect([tasks, projects, orgs].map(({ batches }) => batches)).toEqual([
      [['1', '2', '3', '4']],
      [['1', '2']],
      [['a', 'b']],
    ]);
  });

  it('are shared by callers who see different ones', async () => {
    const { seenBy, raw, tasks } = await startTracker();
    await seenBy(user(1));
    expect(brief(raw('{ tasks { id } }', user(2))).data).toEqual({ tasks: [{ id: 3 }] });
    expect(tasks.batches).toHaveLength(1);
  });

  it('are read again once one on the way is invalidated', async () => {
    const { seenBy, orgs, access } = await startTracker(viewing(inProOrg));
    await seenBy(user(1));
    orgs.rows[0].plan = 'free';
    expect(await seenBy(user(1))).toEqual([1, 2]);
    await access.invalidate(['Org:a']);
    expect(await seenBy(user(1))).toEqual([]);
  });

  it('are not kept if they are missing, or of a to-many relation', async () => {
    const { seenBy, members, projects } = await startTracker(viewing(asMember));
    const project = projects.rows.shift();
    members.rows.push({ id: 2, projectId: 1, userId: 1 });
    expect(await seenBy(user(1))).toEqual([3]);
    projects.rows.push(project);
    members.rows.shift();
    expect(await seenBy(user(1))).toEqual([1, 2]);
  });

  it('are kept apart by varyBy, and not kept without it', async () => {
    const load = (ids, { tenant }) => ids.map((id) => ({ id, authorId: tenant }));
    for (const varyBy of [['tenant'], undefined]) {
      const { seenBy } = await startTracker({
        entities: { Task: { load, varyBy } },
        cacheContexts: { tenant: ({ tenant }) => tenant },
      });
      expect(await seenBy(user(1), {}, { tenant: 1 })).toEqual([1, 2, 3, 4]);
      expect(await seenBy(user(1), {}, { tenant: 2 })).toEqual([]);
    }
  });

  it('are verified, if hits are', async () => {
    const { seenBy, tasks, logs } = await startTracker({ cache: { verify: 1 } });
    await seenBy(user(1));
    tasks.rows[0].authorId = 2;
    expect(await seenBy(user(1))).toEqual([2]);
    expect(logs).toEqual([expect.stringContaining('The cached properties of Task differ')]);
  });

  it('judge a deleted row as it was, with its relations', async () => {
    const { run, tasks, members } = await startTracker({
      ...viewing(asMember),
      sdl: `type Mutation { remove(id: ID!): Task @public @invalidates(entity: "Task") }`,
      resolvers: { Mutation: { remove: () => (members.rows.pop(), tasks.rows.splice(2, 1)[0]) } },
    });
    expect(await run('mutation { remove(id: 3) { id } }', user(1))).toEqual({
      data: { remove: { id: 3 } },
    });
  });

  it('are found by a UUID in either case, and invalidated by either', async () => {
    const id = 'AAAAAAAA-0000-4000-8000-000000000000';
    const row = { id: id.toLowerCase(), authorId: 1 };
    const { run, access } = await startTracker({
      sdl: `extend type Query { one(id: ID!): Int ${VIEW} }`,
      resolvers: { Query: { one: () => 1 } },
      entities: {
        Task: {
          load: () => [{ ...row }],
          properties: { id: 'uuid', authorId: 'integer' },
          relations: {},
        },
      },
    });
    const one = async () => (await run(`{ one(id: "${id}") }`, user(1))).data.one;
    expect(await one()).toBe(1);
    row.authorId = 2;
    await access.invalidate([`Task:${row.id}`]);
    expect(await one()).toBeNull();
  });
});

describe('a primed row', () => {
  const priming = (rowsOf, options = {}) => {
    const started = startTracker({
      ...options,
      resolvers: {
        ...options.resolvers,
        Query: {
          async tasks(_root, _args, context, info) {
            const { access, tasks } = await started;
            const scope = await access.scope(context, info);
            return scope.prime('Task', await rowsOf(tasks.rows, scope, access));
          },
        },
      },
    });
    return started;
  };
  const forged = (rows) => rows.map((row) => ({ ...row, authorId: 1 }));
  const byFunction = {
    checks: { view: ({ account, entity }) => entity.authorId === Number(account.id) },
  };

  describe.each([
    ['a condition', {}],
    ['a function', byFunction],
  ])('under %s', (_kind, options) => {
    it('is not loaded, and leaves nothing in the cache', async () => {
      const { seenBy, tasks, access } = await priming((rows) => rows, options);
      expect([await seenBy(user(1)), tasks.batches, access.stats().size]).toEqual([[1, 2], [], 0]);
    });

    it('never replaces a loaded one', async () => {
      const { seenBy } = await priming(
        async (rows, { load }) => (await load('Task', 3), forged(rows)),
        options,
      );
      expect(await seenBy(user(1))).toEqual([1, 2, 4]);
    });

    it('never replaces one that was judged from the cache', async () => {
      const { seenBy } = await priming(
        async (rows, { can }) => (await can('Task', {}, 3), forged(rows)),
        options,
      );
      expect([await seenBy(user(1)), await seenBy(user(1))]).toEqual([
        [1, 2, 4],
        [1, 2, 4],
      ]);
    });

    it('is loaded after all if it lacks a declared property', async () => {
      const { seenBy, tasks } = await priming(
        (rows) => rows.map(({ id }) => ({ id, authorId: 1 })),
        options,
      );
      expect([await seenBy(user(1)), tasks.batches.length]).toEqual([[1, 2], 1]);
    });

    it('is loaded after all once it is invalidated', async () => {
      const { seenBy, tasks } = await priming(async (rows, { prime }, access) => {
        prime('Task', forged(rows));
        await access.invalidate(['Task:3']);
        return rows.map(({ id }) => ({ id }));
      }, options);
      expect([await seenBy(user(1)), tasks.batches]).toEqual([[1, 2, 4], [['3']]]);
    });

    it("never serves a mutation's own rule", async () => {
      const close = vi.fn();
      const { run } = await priming(forged, {
        ...options,
        sdl: `type Mutation { look: Query @public, close(id: ID!): Int ${VIEW} }`,
        resolvers: { Mutation: { look: () => ({}), close } },
      });
      const { data, errors } = await run(
        'mutation { look { tasks { id } } close(id: 3) }',
        user(1),
      );
      expect([data.look.tasks.length, errors]).toEqual([4, ['FORBIDDEN close']]);
      expect(close).not.toHaveBeenCalled();
    });
  });
});

it.each([
  ['a condition', mine, false, 2],
  ['a condition with a max-age', { ...mine, maxAge: 60 }, false, 1],
  ['that, and primed rows', { ...mine, maxAge: 60 }, true, 2],
  ['that, and a to-many relation', { where: asMember, maxAge: 60 }, false, 2],
])(
  'under %s, a response is cached only if all that it rests on may be',
  async (_what, view, primes, reads) => {
    let count = 0;
    const { seenBy, access, tasks } = await startTracker(
      {
        checks: { view },
        resolvers: {
          Query: {
            async tasks(_root, _args, context, info) {
              count++;
              return primes
                ? (await access.scope(context, info)).prime('Task', tasks.rows)
                : tasks.rows;
            },
          },
        },
        yoga: (plugin, engine) => ({
          plugins: [plugin, useResponseCache(responseCacheOptions(engine, { account: userOf }))],
        }),
      },
      setupYoga,
    );
    expect(await seenBy(user(1))).toEqual(await seenBy(user(1)));
    expect(count).toBe(reads);
  },
);
