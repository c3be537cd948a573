import { setImmediate } from 'node:timers/promises';
import { useResponseCache } from '@graphql-yoga/plugin-response-cache';
import fc from 'fast-check';
import { createAccess } from 'fieldgate';
import { responseCacheOptions } from 'fieldgate/yoga';
import { describe, expect, it } from 'vitest';
import { setup, setupYoga, table, user, userOf } from '../fixtures/setup.js';
import {
  chain,
  inFolder,
  inShared,
  LIVE,
  READ,
  readerOf,
  sharedWith,
  startDrive,
  toMany,
  VIEW,
} from './drive.js';

const ann = user('ann');
const reaching = (via, where, more) => ({
  view: inFolder(() => ({ REACHES: { via, where, ...more } })),
});
const unshared = { view: inFolder(({ account }) => ({ NOT: sharedWith(account) })) };
const HOLDS = { view: ({ entity, holds }) => holds('read', 'Doc', entity.id) };

describe('REACHES', () => {
  it('matches the row itself, and each that leads to one which does', async () => {
    const { seenBy } = await startDrive({ shared: [2] });
    expect([await seenBy(ann), await seenBy(user('bo')), await seenBy(null)]).toEqual([
      [2, 3],
      [],
      [],
    ]);
  });

  it('takes no step from a row that fails while, though that row may match', async () => {
    const { seenBy, change, shares } = await startDrive({ shared: [1] });
    await change('Folder', 2, { inherits: false });
    expect(await seenBy(ann)).toEqual([1]);
    shares.rows[0].folderId = 2;
    expect(await seenBy(ann)).toEqual([2, 3]);
  });

  it('ends at a circle and at a dangling key, under NOT too', async () => {
    const options = { parents: [3, 1, 2, 4, 99, 7, 6], shared: [6] };
    expect(await (await startDrive(options)).seenBy(ann)).toEqual([6, 7]);
    expect(await (await startDrive({ ...options, checks: unshared })).seenBy(ann)).toEqual([
      1, 2, 3, 4, 5,
    ]);
  });

  it('goes down a to-many relation, and along a path of several', async () => {
    const seen = async (...args) =>
      (await startDrive({ parents: chain(5), checks: reaching(...args) })).seenBy(ann);
    expect(await seen('children', { id: 3 })).toEqual([1, 2, 3]);
    expect(await seen(['parent', 'parent'], { id: 1 })).toEqual([1, 3, 5]);
    expect(await seen(['children', 'children', 'parent'], { id: 4 })).toEqual([1, 2, 3, 4]);
  });

  it('agrees with a plain search on generated graphs', async () => {
    const id = fc.integer({ min: 1, max: 9 });
    const folder = fc.record({
      parentId: fc.option(id),
      inherits: fc.constantFrom(true, true, false),
      deleted: fc.constantFrom(false, false, false, true),
    });
    const graph = fc.array(folder, { minLength: 8, maxLength: 8 });
    const via = fc.array(fc.constantFrom('parent', 'children'), { minLength: 1, maxLength: 2 });
    let indirect = 0;
    const agrees = async (given, path, shared, isNegated) => {
      const condition = { REACHES: { ...sharedWith(ann).REACHES, via: path } };
      const { folders, seenBy, logs } = await startDrive({
        parents: given.map(() => null),
        shared,
        entities: { Folder: { exists: LIVE } },
        checks: { view: inFolder(() => (isNegated ? { NOT: condition } : condition)) },
      });
      const live = folders.rows
        .map((row, at) => Object.assign(row, given[at]))
        .filter((row) => !row.deleted);
      const step = (rows, name) =>
        rows.flatMap((row) =>
          live.filter((to) =>
            name === 'parent' ? to.id === row.parentId : to.parentId === row.id,
          ),
        );
      const reaches = (start) => {
        const found = new Set([start]);
        for (const row of found)
          if (row.inherits) for (const to of path.reduce(step, [row])) found.add(to);
        return [...found].some((row) => shared.includes(row.id));
      };
      indirect += live.filter((row) => reaches(row) && !shared.includes(row.id)).length;
      const expected = live.filter((row) => reaches(row) !== isNegated).map((row) => row.id);
      // The second request finds the rows in the cache.
      expect([await seenBy(ann), await seenBy(ann), logs]).toEqual([expected, expected, []]);
    };
    const shared = fc.array(id, { minLength: 1, maxLength: 3 });
    await fc.assert(fc.asyncProperty(graph, via, shared, fc.boolean(), agrees), {
      seed: 1,
      numRuns: 100,
    });
    expect(indirect).toBeGreaterThan(20);
  });

  it.each([
    [
      { via: 'parnet', where: true },
      'REACHES.via": Folder has no relation "parnet". Did you mean "parent"?',
    ],
    [{ via: 'shares', where: true }, 'it leads to Share, and must lead back to Folder'],
    [{ via: [], where: true }, "expected a relation's name, or a list of them"],
    [{ where: true }, "expected a relation's name, but found undefined"],
    [{ via: 'parent' }, 'REACHES.where": expected a condition, but found undefined'],
    [{ via: 'parent', where: { id: 1 }, while: undefined }, 'REACHES.while": expected a condition'],
    [{ via: 'parent', where: { id: 1 }, whlie: false }, 'and not "whlie"'],
    ['parent', 'expected { via, where }'],
  ])('is a fault as %j', async (REACHES, message) => {
    const { seenBy, logs } = await startDrive({ checks: { view: inFolder(() => ({ REACHES })) } });
    expect(await seenBy(ann)).toBeUndefined();
    expect(logs).toEqual([expect.stringContaining(message)]);
  });

  it('is an ordinary name for a property that an entity declares', async () => {
    const Doc = {
      load: (ids) => ids.map((id) => ({ id, folderId: 1, REACHES: Number(id) })),
      properties: { folderId: 'integer', REACHES: 'integer' },
    };
    const checks = { view: { where: () => ({ REACHES: 2 }) } };
    const { seenBy, scopeOf } = await startDrive({ entities: { Doc }, checks });
    expect(await seenBy(ann)).toEqual([2]);
    expect(String(await (await scopeOf(ann)).why('Doc', {}, 1))).toContain('REACHES is 1 in Doc 1');
  });
});

describe('a role on a folder', () => {
  it('holds in all below it, and in nothing above', async () => {
    const { seenBy } = await startDrive({ rules: READ });
    expect([await seenBy(readerOf(2)), await seenBy(readerOf(1, 4)), await seenBy(ann)]).toEqual([
      [2, 3],
      [1, 2, 3, 4],
      [],
    ]);
  });

  it('is the same to can, holds, grantedOn and whoCan, in a circle too', async () => {
    const { run, scopeOf, access } = await startDrive({ parents: [3, 1, 2, 4], rules: READ });
    const [reader, other] = [readerOf(1), readerOf(4)];
    const scope = await scopeOf(reader);
    for (const [id, isHeld] of [
      [3, true],
      [4, false],
    ]) {
      expect((await scope.can('Doc', {}, id)).isAllowed()).toBe(isHeld);
      expect(await scope.holds('read', 'Doc', id)).toBe(isHeld);
      const { data } = await run(`{ permissions { grantedOn(entity: "Doc", id: ${id}) } }`, reader);
      expect(data.permissions.grantedOn).toEqual(isHeld ? ['read'] : []);
      expect(await access.whoCan([reader, other, null], 'Doc', { id })).toEqual([
        isHeld ? reader : other,
      ]);
    }
  });

  it('holds in a row that is in several groups, and through groups that contain each other', async () => {
    const teams = table([1, 2, 3, 4].map((id) => ({ id })));
    const edges = [
      [2, 1],
      [3, 2],
      [3, 4],
      [1, 3],
    ].map(([teamId, aboveId]) => ({ teamId, aboveId }));
    const { run } = await setup({
      sdl: 'type Query { teams: [Team!]! @public @omitDenied } type Team @permission(all: ["read"], entity: "Team") { id: Int }',
      resolvers: { Query: { teams: () => teams.rows } },
      roles: [{ id: 'reader', groupType: 'team', permissions: ['read'] }],
      entities: {
        Edge: {
          load: () => [],
          properties: { teamId: 'integer', aboveId: 'integer' },
          relations: { above: { entity: 'Team', key: 'aboveId' } },
          in: 'above',
        },
        Team: {
          ...teams.entity,
          properties: { id: 'integer' },
          relations: { edges: toMany('Edge', 'teamId', edges).relation },
          group: 'team',
          in: 'edges',
        },
      },
    });
    const seenFrom = async (id) => {
      const member = { ...ann, memberships: [{ type: 'team', id, roles: ['reader'] }] };
      const granted = teams.rows.map(
        (row) => `t${row.id}: grantedOn(entity: "Team", id: ${row.id})`,
      );
      const { data } = await run(`{ teams { id } permissions { ${granted} } }`, member);
      const ids = data.teams.map((team) => team.id);
      expect([1, 2, 3, 4].filter((each) => data.permissions[`t${each}`].length > 0)).toEqual(ids);
      return ids;
    };
    expect([await seenFrom(2), await seenFrom(4)]).toEqual([
      [1, 2, 3],
      [1, 2, 3, 4],
    ]);
    edges.pop();
    expect(await seenFrom(2)).toEqual([2, 3]);
  });

  it('stops start-up if no one entity is on every circle', async () => {
    const entity = (group, other) => ({
      load: () => [],
      properties: { id: 'integer', ownId: 'integer', otherId: 'integer' },
      relations: { own: { entity: group, key: 'ownId' }, other: { entity: other, key: 'otherId' } },
      group,
      in: ['own', 'other'],
    });
    await expect(
      createAccess({ entities: { A: entity('A', 'B'), B: entity('B', 'A') } }),
    ).rejects.toThrow('entity "A": "in" goes in several circles among A, B');
  });

  it.each([{ hideDenied: true }, { mode: 'reject' }])(
    'is left to the guard under %j',
    async (guard) => {
      for (const rules of [READ, VIEW]) {
        const { seenBy } = await startDrive({ guard, rules, shared: [2] }, setupYoga);
        expect(await seenBy(readerOf(2))).toEqual([2, 3]);
      }
    },
  );
});

describe('1,000 documents in folders 12 deep', () => {
  // Ten trees. The documents are in the last folder of each.
  const parents = Array.from({ length: 120 }, (_, index) => (index % 12 ? index : null));
  const homes = Array.from({ length: 1000 }, (_, index) => ((index % 10) + 1) * 12);
  const sizes = (batches) => batches.map(({ length }) => length);

  it('take one batch for each level, and none for the next caller', async () => {
    const { seenBy, docs, folders } = await startDrive({ parents, homes, rules: READ });
    expect(await seenBy(readerOf(1))).toHaveLength(100);
    expect(await seenBy({ ...readerOf(13, 30), id: 'bo' })).toHaveLength(200);
    expect([sizes(docs.batches), sizes(folders.batches)]).toEqual([[1000], Array(12).fill(10)]);
  });

  it("take one batch of each level's shares", async () => {
    const { seenBy, folders, shares } = await startDrive({ parents, homes, shared: [1] });
    expect(await seenBy(ann)).toHaveLength(100);
    expect(sizes(folders.batches)).toEqual(Array(12).fill(10));
    expect(sizes(shares.calls.map(({ ids }) => ids))).toEqual(Array(12).fill(10));
  });

  it('have each folder judged once, wherever the walks begin', async () => {
    let reads = 0;
    const { seenBy, shares } = await startDrive({
      parents,
      homes: homes.map((_, index) => (index % 120) + 1),
      entities: {
        Folder: {
          relations: {
            parent: { entity: 'Folder', key: 'parentId' },
            shares: {
              entity: 'Share',
              foreignKey: 'folderId',
              load: (ids) =>
                ids.map((folderId) => ({
                  folderId,
                  get userId() {
                    return `user ${++reads}`;
                  },
                })),
            },
          },
        },
      },
    });
    expect([await seenBy(ann), reads, shares.calls]).toEqual([[], 120, []]);
  });

  it('are read once for all the users of whoCan', async () => {
    const { access, folders, shares } = await startDrive({ parents, homes, shared: [1] });
    const users = [...Array.from({ length: 50 }, (_, id) => user(id)), ann];
    expect(await access.whoCan(users, 'Doc', { id: 1 })).toEqual([ann]);
    expect(folders.batches).toHaveLength(12);
    expect(shares.calls.map(({ filter }) => filter.condition)).toEqual(Array(12).fill(true));
  });
});

describe('a walk', () => {
  it('goes 100 levels', async () => {
    const { seenBy } = await startDrive({ parents: chain(101), homes: [101], shared: [1] });
    expect(await seenBy(ann)).toEqual([1]);
  });

  it.each([
    ['REACHES', {}],
    ['a negated one', { checks: unshared }],
    ['in', { rules: READ }],
  ])('past 100 levels is a fault for %s, which is logged once', async (_, options) => {
    const { run, logs } = await startDrive({
      parents: chain(103),
      homes: [102, 103],
      shared: [1],
      ...options,
    });
    expect((await run('{ docs { id } }', readerOf(1))).errors[0]).toContain('" failed.');
    expect(logs).toEqual([
      expect.stringContaining('A walk from a row of Folder goes past 100 levels.'),
    ]);
  });

  it('answers in a deeper tree if it finds a row in time', async () => {
    const { seenBy } = await startDrive({ parents: chain(500), homes: [500], shared: [450] });
    expect(await seenBy(ann)).toEqual([1]);
  });

  it.each([
    [100_000, [1]],
    [100_001, undefined],
  ])('over %d rows gives %j', async (length, seen) => {
    const parents = Array.from({ length }, (_, index) => (index ? 1 : null));
    const checks = reaching('children', { id: length }, { while: { id: 1 } });
    const { seenBy, logs } = await startDrive({ parents, homes: [1], checks });
    expect(await seenBy(ann)).toEqual(seen);
    expect(logs).toEqual(seen ? [] : [expect.stringContaining('goes past 100000 rows')]);
  });

  it.each([
    ['parent', () => Promise.reject(new Error('down'))],
    [['children', 'parent'], () => Promise.reject(new Error('down'))],
    ['parent', (ids) => ids.map((id) => ({ id }))],
  ])(
    'by %j is a fault if a row cannot be read, and leaves no rejection unhandled',
    async (via, fail) => {
      const unhandled = [];
      const note = (error) => unhandled.push(error);
      process.on('unhandledRejection', note);
      const load = (ids) => (ids.includes('3') ? [folders.rows[2]] : fail(ids));
      const { run, folders } = await startDrive({
        parents: [null, 1, 2, 2],
        homes: via === 'parent' ? [3] : [2],
        entities: { Folder: { load } },
        checks: { view: inFolder(() => ({ NOT: { REACHES: { via, where: { id: 9 } } } })) },
      });
      const { errors } = await run('{ docs { id } }', ann);
      await setImmediate();
      process.off('unhandledRejection', note);
      expect([errors, unhandled]).toEqual([[expect.stringContaining('" failed.')], []]);
    },
  );

  it('stays synchronous over rows that are cached', async () => {
    const { raw, seenBy } = await startDrive({ rules: READ });
    await seenBy(readerOf(1));
    expect(raw('{ docs { id } }', readerOf(2))).toEqual({ data: { docs: [{ id: 2 }, { id: 3 }] } });
  });
});

describe('a move', () => {
  it.each([
    ['a permission', { rules: READ }],
    ['REACHES', {}],
    ['a function that calls holds', { checks: HOLDS }],
  ])('is a write to one folder, for %s', async (_, options) => {
    const { seenBy, change, folders } = await startDrive({ shared: [1], ...options });
    expect([await seenBy(readerOf(1)), await seenBy(readerOf(1))]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
    folders.batches.length = 0;
    await change('Folder', 2, { parentId: 4 });
    expect([await seenBy(readerOf(1)), folders.batches]).toEqual([[1], [['2']]]);
    await change('Folder', 4, { parentId: 1 });
    expect(await seenBy(readerOf(1))).toEqual([1, 2, 3, 4]);
  });

  it('holds for the next mutation of the same operation', async () => {
    const { run, folders } = await startDrive({
      sdl: `type Mutation {
        touch(id: ID!): Int ${READ}
        move(id: ID!): Int @public @invalidates(entity: "Folder")
      }`,
      resolvers: { Mutation: { touch: () => 1, move: () => (folders.rows[1].parentId = 4) } },
    });
    expect(
      await run('mutation { a: touch(id: 3) move(id: 2) b: touch(id: 3) }', readerOf(1)),
    ).toEqual({
      data: { a: 1, move: 4, b: null },
      errors: ['FORBIDDEN b'],
    });
  });

  it.each([
    ['a permission', { rules: READ }],
    [
      'HAS inside REACHES',
      { checks: { view: { ...reaching('parent', { HAS: 'read' }).view, maxAge: 60 } } },
    ],
  ])('drops a cached response that rests on %s', async (_, options) => {
    let reads = 0;
    const { seenBy, change } = await startDrive(
      {
        ...options,
        resolvers: { Query: { docs: () => (reads++, [{ id: 3 }]) } },
        yoga: (plugin, access) => ({
          plugins: [plugin, useResponseCache(responseCacheOptions(access, { account: userOf }))],
        }),
      },
      setupYoga,
    );
    expect([await seenBy(readerOf(1)), await seenBy(readerOf(1)), reads]).toEqual([[3], [3], 1]);
    await change('Folder', 2, { parentId: 4 });
    expect(await seenBy(readerOf(1))).toEqual([]);
  });
});

describe('why', () => {
  const why = async ({ scopeOf }, id, who = ann) =>
    String(await (await scopeOf(who)).why('Doc', {}, id)).replace(
      /^.*@(customAccess|permission).*\n/m,
      '',
    );

  it('names the row that matched', async () => {
    expect(await why(await startDrive({ shared: [1] }), 3)).toMatchInlineSnapshot(`
      "Doc is open to user ann: one of shares matches (userId is "ann") in Folder 1.
      yes    folder is Folder 3
      yes      parent leads from Folder 3 to Folder 1
      yes        one of shares matches (userId is "ann") in Folder 1"
    `);
  });

  it('says how far the walk went', async () => {
    expect(await why(await startDrive(), 3)).toMatchInlineSnapshot(`
      "Doc is denied to user ann: parent leads from Folder 3 to 2 rows, as far as Folder 1, and none matches (one of shares matches (userId is "ann")).
      no     folder is Folder 3
      no       one of
      no         parent leads from Folder 3 to 2 rows, as far as Folder 1, and none matches (one of shares matches (userId is "ann"))
      no         none of shares matches (userId is "ann") in Folder 3"
    `);
  });

  it('says where while stopped it', async () => {
    const app = await startDrive({ shared: [1], checks: { view: inShared } });
    await app.change('Folder', 2, { inherits: false });
    expect(await why(app, 3)).toMatchInlineSnapshot(`
      "Doc is denied to user ann: inherits is false in Folder 2, and must be true.
      no     folder is Folder 3
      no       one of
      no         the walk stops at Folder 2
      no           inherits is false in Folder 2, and must be true
      no         parent leads from Folder 3 to Folder 2, which does not match (one of shares matches (userId is "ann"))
      no         none of shares matches (userId is "ann") in Folder 3"
    `);
  });

  it('agrees with the guard where a role is near, and the tree is too deep to list', async () => {
    const app = await startDrive({ parents: chain(500), homes: [500], rules: READ });
    expect(await why(app, 1, readerOf(450))).toContain(
      'open to user ann: the caller is "reader" in folder 450,',
    );
  });

  it('names a row that is missing', async () => {
    expect(await why(await startDrive({ parents: [9] }), 1)).toMatchInlineSnapshot(`
      "Doc is denied to user ann: Folder 9 does not exist.
      no     folder is Folder 1
      no       one of
      no         the walk stops at Folder 9
      no           Folder 9 does not exist
      no         none of shares matches (userId is "ann") in Folder 1"
    `);
  });

  it('names the folder whose role grants, and only the nearest of many that would', async () => {
    const app = await startDrive({ parents: chain(12), rules: READ });
    expect(await why(app, 12, readerOf(1))).toContain('the caller is "reader" in folder 1,');
    expect((await why(app, 12, readerOf(99))).split('\n')[0]).toMatchInlineSnapshot(
      `"Doc is denied to user ann: the caller lacks "read"; they are no member of folder 12; they are no member of folder 11; they are no member of 10 more groups above; "reader" in folder 12, or "reader" in folder 11, or the site role "read" would grant it."`,
    );
  });
});
