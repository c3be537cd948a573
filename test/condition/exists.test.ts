import { createAccess } from 'fieldgate';
import { describe, expect, it, vi } from 'vitest';
import { onEveryServer } from '../conformance/servers.js';
import { admin, brief, setup, setupYoga, user } from '../fixtures/setup.js';
import { source } from '../fixtures/source.js';
import { inFolder, LIVE, READ, readerOf, startDrive, VIEW } from './drive.js';

const entities = { Doc: { exists: LIVE }, Folder: { exists: LIVE }, Share: { exists: LIVE } };
const DELETED = { deleted: true };
const siteWide = user('bo', 'read');

/** The drive, in which document 2 is deleted. */
async function withBin(options, serve) {
  const app = await startDrive({ entities, rules: READ, shared: [1], ...options }, serve);
  app.docs.rows[1].deleted = true;
  return app;
}

describe('a row that fails exists', () => {
  it.each([
    ['a permission in a group', {}, readerOf(1, 4)],
    ['a permission that is held site-wide', {}, siteWide],
    ['an admin', {}, admin],
    [
      'an alternative',
      { rules: '@anyAccess(rules: [{ all: ["read"], entity: "Doc" }, { all: ["secret"] }])' },
      siteWide,
    ],
    ['a where', { rules: VIEW, checks: { view: { where: () => true } } }, null],
    ['a function', { rules: VIEW, checks: { view: () => true } }, null],
  ])('is missing for %s, until it is restored', async (_, options, who) => {
    const { seenBy, change } = await withBin(options);
    expect(await seenBy(who)).toEqual([1, 3, 4]);
    await change('Doc', 2, LIVE);
    expect(await seenBy(who)).toEqual([1, 2, 3, 4]);
    await change('Doc', 1, DELETED);
    expect(await seenBy(who)).toEqual([2, 3, 4]);
  });

  it.each([READ, VIEW])('grants nothing, and is not passed through, under %s', async (rules) => {
    const { seenBy, change } = await startDrive({ entities, rules, shared: [1, 2] });
    await change('Folder', 2, DELETED);
    expect(await seenBy(readerOf(1, 2))).toEqual([1]);
  });

  it('is missing at the end of a to-many relation', async () => {
    const { seenBy, shares } = await startDrive({ entities, shared: [1, 3] });
    shares.rows[0].deleted = true;
    expect(await seenBy(user('ann'))).toEqual([3]);
  });

  it('is missing for load and holds, in a cached check too', async () => {
    for (const view of [
      async ({ entity, load }) => (await load('Folder', entity.folderId)) !== null,
      ({ entity, holds }) => holds('read', 'Folder', entity.folderId),
    ]) {
      const { seenBy, change } = await startDrive({ entities, checks: { view } });
      expect(await seenBy(siteWide)).toEqual([1, 2, 3, 4]);
      await change('Folder', 2, DELETED);
      expect(await seenBy(siteWide)).toEqual([1, 3, 4]);
      await change('Folder', 2, LIVE);
      expect(await seenBy(siteWide)).toEqual([1, 2, 3, 4]);
    }
  });

  it('is missing for every question', async () => {
    const { access, scopeOf } = await withBin();
    const scope = await scopeOf(admin);
    expect(await scope.load('Doc', 2)).toBeNull();
    expect([await scope.holds('read', 'Doc', 1), await scope.holds('read', 'Doc', 2)]).toEqual([
      true,
      false,
    ]);
    expect((await scope.can('Doc', {}, 2)).isAllowed()).toBe(false);
    expect(String(await scope.why('Doc', {}, 2))).toContain('Doc 2 does not exist');
    expect(await access.whoCan([admin, readerOf(1)], 'Doc', { id: 2 })).toEqual([]);
  });

  it('looks to grantedOn like a row that was never there', async () => {
    const { run } = await withBin();
    const query = `{ permissions { ${[1, 2, 99].map((id) => `d${id}: grantedOn(entity: "Doc", id: ${id})`)} } }`;
    expect((await run(query, { ...readerOf(1), roles: ['write'] })).data.permissions).toEqual({
      d1: ['read', 'write'],
      d2: ['write'],
      d99: ['write'],
    });
  });

  it('is not brought back by prime', async () => {
    const docs = async (_root, _args, context, info) =>
      (await app.access.scope(context, info)).prime('Doc', app.docs.rows);
    const app = await withBin({ resolvers: { Query: { docs } } });
    expect([await app.seenBy(siteWide), app.docs.batches]).toEqual([[1, 3, 4], [['2']]]);
  });

  it('is left out of a filter and of its subqueries', async () => {
    const live = { kind: 'in', property: 'deleted', type: 'boolean', values: [false] };
    const checks = { view: inFolder(() => ({ REACHES: { via: 'parent', where: { id: 1 } } })) };
    const filterOf = async (options, who) =>
      (await (await withBin(options)).scopeOf(who)).filter('Doc');
    expect(await filterOf({}, admin)).toEqual({ entity: 'Doc', condition: live });
    const walk = { kind: 'reaches', paths: [[{ relation: 'parent', condition: live }]] };
    expect((await filterOf({ rules: VIEW, checks }, null)).condition).toMatchObject({
      conditions: [{ relation: 'folder', condition: { conditions: [walk, live] } }, live],
    });
  });

  it.each([{ hideDenied: true }, { mode: 'reject' }])(
    'is left to the guard under %j',
    async (guard) => {
      const { seenBy } = await withBin({ guard }, setupYoga);
      expect([await seenBy(siteWide), await seenBy(readerOf(1))]).toEqual([
        [1, 3, 4],
        [1, 3],
      ]);
    },
  );

  it('does not change what an optional rule does without an id', async () => {
    const { run } = await withBin({
      sdl: 'extend type Query { count(id: ID): Int @public @permission(all: ["read"], entity: "Doc", optional: true) }',
      resolvers: { Query: { count: () => 1 } },
    });
    expect((await run('{ a: count b: count(id: 1) c: count(id: 2) }', siteWide)).data).toEqual({
      a: 1,
      b: 1,
      c: null,
    });
  });

  onEveryServer(
    (serve) =>
      it("is withheld from a subscription's next event", async () => {
        const events = source();
        const { subscribe, change } = await withBin(
          {
            sdl: 'type Subscription { changed: Doc @omitDenied }',
            resolvers: { Subscription: { changed: { subscribe: events.subscribe } } },
          },
          serve,
        );
        const stream = await subscribe('subscription { changed { id } }', { user: readerOf(1, 4) });
        const next = async (...ids) => {
          const step = stream.next();
          await vi.waitFor(() => expect(events.open()).toBe(1));
          for (const id of ids) events.emit({ changed: { id } });
          return brief((await step).value).data.changed.id;
        };
        expect(await next(2, 3)).toBe(3);
        await change('Folder', 1, DELETED);
        expect(await next(3, 4)).toBe(4);
        await stream.return();
      }),
    ['Yoga', 'graphql-js'],
  );
});

describe('a mutation', () => {
  const binning = (rule, options) => ({
    rules: rule,
    sdl: `type Mutation {
      remove(id: ID!): Doc ${rule} @invalidates(entity: "Doc")
      restore(id: ID!): Doc @permission(all: ["write"]) @invalidates(entity: "Doc")
      restoreFolder(id: ID!): Int @permission(all: ["write"]) @invalidates(entity: "Folder")
    }`,
    ...options,
  });

  it.each([
    [READ, siteWide],
    [READ, readerOf(1)],
    [VIEW, user('ann')],
  ])('may return the row that it soft-deleted, once: %s', async (rule, who) => {
    const remove = (_root, { id }) => Object.assign(app.docs.rows[id - 1], DELETED);
    const app = await withBin(binning(rule, { resolvers: { Mutation: { remove } } }));
    expect(
      await app.run('mutation { a: remove(id: 3) { id } b: remove(id: 3) { id } }', who),
    ).toEqual({
      data: { a: { id: 3 }, b: null },
      errors: ['FORBIDDEN b'],
    });
    expect(await app.seenBy(who)).not.toContain(3);
  });

  it('may return it though the shares went too, and the condition reads the time', async () => {
    const view = inFolder(({ now }) => ({ shares: { some: { until: { gt: now } } } }));
    async function remove() {
      app.shares.rows.length = 0;
      await new Promise((resolve) => setTimeout(resolve, 3));
      return Object.assign(app.docs.rows[0], DELETED);
    }
    const app = await withBin(
      binning(VIEW, { checks: { view }, resolvers: { Mutation: { remove } } }),
    );
    app.shares.rows[0].until = new Date('2999-01-01');
    expect(await app.run('mutation { remove(id: 1) { id } }', null)).toEqual({
      data: { remove: { id: 1 } },
    });
  });

  it('that restores a row returns it, and invalidates all its tags', async () => {
    const view = async ({ entity, load }) => (await load('Folder', entity.folderId)) !== null;
    const Mutation = {
      restore: (_root, { id }) => Object.assign(app.docs.rows[id - 1], LIVE),
      restoreFolder: () => app.folders.rows.filter((row) => Object.assign(row, LIVE)).length,
    };
    // Folders 3 and 4 go to the bin, and come back, together.
    const Folder = { exists: LIVE, tags: ({ id }) => (id > 2 ? ['pair'] : []) };
    const app = await withBin(
      binning(VIEW, {
        entities: { ...entities, Folder },
        checks: { view },
        resolvers: { Mutation },
      }),
    );
    for (const id of [3, 4]) await app.change('Folder', id, DELETED);
    expect(await app.seenBy(null)).toEqual([1]);
    expect(
      await app.run('mutation { restore(id: 2) { id } restoreFolder(id: 3) }', user('cy', 'write')),
    ).toEqual({
      data: { restore: { id: 2 }, restoreFolder: 4 },
    });
    expect(await app.seenBy(null)).toEqual([1, 2, 3, 4]);
  });
});

it('is a fault if a row lacks a property of exists, or has another type there, primed or not', async () => {
  for (const deleted of [undefined, 'no']) {
    const docs = async (_root, _args, context, info) =>
      (await app.access.scope(context, info)).prime('Doc', app.docs.rows);
    const app = await withBin({ resolvers: { Query: { docs } } });
    app.docs.rows[0].deleted = deleted;
    expect((await app.run('{ docs { id } }', admin)).errors[0]).toContain('" failed.');
    expect(app.logs).toEqual([expect.stringContaining('the property "deleted"')]);
  }
});

describe('start-up', () => {
  const Doc = {
    load: () => [],
    properties: { id: 'integer', deletedAt: 'date' },
    relations: { self: { entity: 'Doc', key: 'id' } },
  };
  const FORM = "it is a fixed condition on the row's own properties";

  it.each([
    [{ deletdAt: { isNull: true } }, 'Did you mean "deletedAt"?'],
    [{ deletedAt: null }, 'use { isNull: true }'],
    [{}, 'would match every row'],
    [{ id: { in: [] } }, 'no row can match it'],
    [{ HAS: 'read' }, FORM],
    [{ NOT: { self: { is: true } } }, FORM],
    [{ REACHES: { via: 'self', where: true } }, FORM],
    [() => true, 'the option "exists" must be an object'],
  ])('refuses the exists %j', async (exists, message) => {
    await expect(createAccess({ entities: { Doc: { ...Doc, exists } } })).rejects.toThrow(message);
  });

  it("leaves a class's method of that name alone", async () => {
    class Docs {
      load = (ids) => ids.map((id) => ({ id }));
      exists() {
        return false;
      }
    }
    const { seenBy } = await startDrive({ checks: { view: () => true } }, async (app) => {
      return setup({ ...app, entities: { ...app.entities, Doc: new Docs() } });
    });
    expect(await seenBy(null)).toEqual([1, 2, 3, 4]);
  });
});
