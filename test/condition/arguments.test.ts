import { useResponseCache } from '@graphql-yoga/plugin-response-cache';
import { responseCacheOptions } from 'fieldgate/yoga';
import { describe, expect, it } from 'vitest';
import { onEveryServer } from '../conformance/servers.js';
import { brief, setupYoga, user, userOf } from '../fixtures/setup.js';
import { EDIT, startTracker } from './tracker.js';

/** Tasks 1 and 2 are by author 1, and task 3 is by author 2. */
async function byAuthor(
  { where = ({ args }) => ({ authorId: args.author }), maxAge, ...options } = {},
  serve,
) {
  let runs = 0;
  const app = await startTracker(
    {
      rules: '',
      sdl: `scalar Json
        extend type Task {
          note(author: Int! = 1): Int ${EDIT}
          canClose: Boolean @can(field: "Mutation.close")
        }
        extend type Query { find(id: ID!, author: Json): Int ${EDIT} }
        type Mutation { close(id: ID!, author: Int!): Int ${EDIT} }`,
      resolvers: {
        Task: { note: ({ id }) => id },
        Query: { find: () => 1 },
        Mutation: { close: () => 1 },
      },
      checks: { edit: { where: (input) => (runs++, where(input)), maxAge } },
      ...options,
    },
    serve,
  );
  return { ...app, runs: () => runs, scope: await app.access.scopeFor(user(1)) };
}

const ALIASES = '{ tasks { a: note b: note(author: 2) c: note(author: 1) } }';
const columns = ({ data }) =>
  ['a', 'b', 'c'].map((key) => data.tasks.flatMap((task) => task[key] ?? []));

describe('a where', () => {
  it.each([
    ['at once', ({ args }) => ({ authorId: args.author })],
    ['after a wait', async (input) => (await null, { authorId: input.args.author })],
  ])('runs once for each set of arguments, if it reads them %s', async (_, where) => {
    const { run, runs } = await byAuthor({ where });
    expect(columns(await run(ALIASES))).toEqual([[1, 2], [3], [1, 2]]);
    // Until it is known to read them, it is also run to load a list's rows ahead.
    const before = runs();
    expect([columns(await run(ALIASES)), runs() - before]).toEqual([[[1, 2], [3], [1, 2]], 2]);
  });

  it('runs once if it does not', async () => {
    const { run, runs } = await byAuthor({ where: (input) => ({ ...input }).args === undefined });
    expect([columns(await run(ALIASES))[1], runs()]).toEqual([[1, 2, 3, 4], 1]);
  });

  it("gets none in a type's rule", async () => {
    const { run, scope } = await byAuthor({
      rules: EDIT,
      where: ({ args }) => ({ authorId: { not: args.author ?? 9 } }),
    });
    expect(columns(await run(ALIASES))[1]).toEqual([1, 2, 4]);
    const { condition } = await scope.filter('Task.note', { args: { author: 2 } });
    expect(condition.conditions.map((each) => each.condition.values)).toEqual([[9], [2]]);
  });

  it.each([
    [({ args }) => ({ authorId: args.author }), { not: 9 }],
    [({ args }) => ({ authorId: args.author.deep[0] }), { deep: [{ not: 9 }] }],
    [({ args }) => args.author, { locked: false }],
    [({ args }) => ({ project: args.author }), { is: true }],
    [({ args }) => ({ OR: args.author }), [true]],
  ])('never reads an object from a client as operators: %s', async (where, author) => {
    const { run, logs } = await byAuthor({ where });
    expect(
      await run('query ($author: Json) { find(id: 1, author: $author) }', null, { author }),
    ).toEqual({
      data: { find: null },
      errors: ['The check "edit" failed. find'],
    });
    expect(logs).toEqual([expect.stringContaining('an object from "args" is never read')]);
  });

  it("takes a client's list as values", async () => {
    const { run } = await byAuthor({ where: ({ args }) => ({ authorId: { in: args.author } }) });
    expect(
      (await run('{ a: find(id: 1, author: [1, 5]) b: find(id: 3, author: [1, 5]) }')).data,
    ).toEqual({ a: 1, b: null });
  });

  it('lets a response be cached for its maxAge', async () => {
    const yoga = (plugin, access) => ({
      plugins: [plugin, useResponseCache(responseCacheOptions(access, { account: userOf }))],
    });
    const { run, runs } = await byAuthor(
      { maxAge: 60, yoga, where: ({ args }) => args.author < 3 },
      setupYoga,
    );
    const [first, before] = [await run(ALIASES), runs()];
    expect([await run(ALIASES), runs()]).toEqual([first, before]);
  });
});

onEveryServer(
  (serve) =>
    it("a where gets a subscription's arguments for each event", async () => {
      async function* subscribe() {
        yield { watch: 1 };
        app.tasks.rows[0].authorId = 2;
        await app.access.invalidate(['Task:1']);
        yield { watch: 2 };
      }
      const sdl = `type Subscription { watch(id: ID!, author: Int!): Int ${EDIT} }`;
      const app = await byAuthor(
        { sdl, resolvers: { Subscription: { watch: { subscribe } } } },
        serve,
      );
      const events = [];
      for await (const event of await app.subscribe('subscription { watch(id: 1, author: 1) }', {
        user: user(1),
      }))
        events.push(brief(event));
      expect(events).toMatchObject([{ data: { watch: 1 } }, { errors: ['FORBIDDEN watch'] }]);
    }),
  ['Yoga', 'graphql-js'],
);

describe('a question', () => {
  it('is answered for its own arguments', async () => {
    const { scope, access } = await byAuthor();
    const can = async (author) =>
      (await scope.can('Mutation.close', { id: 3, author })).isAllowed();
    expect(await Promise.all([can(1), can(2)])).toEqual([false, true]);
    expect(String(await scope.why('Task.note', { author: 2 }, 1))).toContain(
      'authorId is 1 in Task 1, and must be 2',
    );
    expect(await access.whoCan([user(5)], 'Task.note', { id: 3, args: { author: 2 } })).toEqual([
      user(5),
    ]);
  });

  it('is not allowed without one that the where reads, whatever the where does with the error', async () => {
    const where = ({ args }) => {
      try {
        return { authorId: args.author };
      } catch {
        return true;
      }
    };
    const { scope, run } = await byAuthor({ where });
    await expect(scope.can('Mutation.close', { id: 1 })).rejects.toThrow('"author"');
    await expect(scope.why('Mutation.close', { id: 1 })).rejects.toThrow('"author"');
    expect(
      (await run('{ tasks { canClose } }')).data.tasks.filter((task) => task.canClose),
    ).toEqual([]);
    await expect(scope.filter('Mutation.close', { args: {} })).rejects.toThrow('"author"');
  });
});

describe('a filter', () => {
  it('takes the arguments, with their defaults', async () => {
    const { scope } = await byAuthor();
    const authors = async (...args) => (await scope.filter(...args)).condition.values;
    expect(
      await Promise.all([
        authors('Task.note', { args: { author: 2 } }),
        authors('Task.note', { args: {} }),
        authors('Mutation.close', { args: { author: 7 } }),
      ]),
    ).toEqual([[2], [1], [7]]);
  });

  it.each([
    ['Task.note', {}, 'Give them as the option "args"'],
    ['Task.note', { partial: true }, 'Give them as the option "args"'],
    ['Task.note', { args: { autor: 2 } }, 'autor'],
    ['Task.note', { args: { author: 'x' } }, 'author'],
    ['Task', { args: { author: 1 } }, 'a type has no arguments'],
  ])('for %s rejects with %j', async (coordinate, options, message) => {
    const { scope, logs } = await byAuthor();
    await expect(scope.filter(coordinate, options)).rejects.toThrow(message);
    expect(logs).toEqual([]);
  });

  it('needs none for a where that reads none', async () => {
    const { scope } = await byAuthor({ where: () => true });
    expect(await scope.filter('Task.note')).toEqual({ entity: 'Task', condition: true });
  });
});
