import { property } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { setup, table, user } from '../fixtures/setup.js';
import { inFolder, readerOf, startDrive } from './drive.js';

const ann = user('ann');

async function items(where) {
  const { rows, entity } = table([
    { id: 1, spent: 5, budget: 9, path: 'ann/a', owner: 'ann/a', tags: ['a', 'b'] },
    { id: 2, spent: 9, budget: '9', path: 'Ann/%_', owner: 'x', tags: [null, 'B'] },
    {
      id: 3,
      spent: '9007199254740993',
      budget: 10,
      path: 'fieldgate:anonymous/a',
      owner: null,
      tags: [],
    },
    { id: 4, spent: null, budget: null, path: null, owner: null, tags: null },
  ]);
  const properties = {
    spent: 'integer',
    budget: 'integer',
    path: 'string',
    owner: 'string',
    tags: { list: 'string' },
  };
  const app = await setup({
    sdl: `type Query { items: [Item!]! @public @omitDenied }
      type Item @customAccess(check: "view", entity: "Item") { id: Int }`,
    resolvers: { Query: { items: () => rows } },
    entities: { Item: { ...entity, properties } },
    checks: { view: { where } },
  });
  const seenBy = async (who) =>
    (await app.run('{ items { id } }', who)).data?.items.map(({ id }) => id);
  return { ...app, rows, seenBy };
}

it.each([
  [{ spent: property('budget') }, [2]],
  [{ spent: { not: property('budget') } }, [1, 3, 4]],
  [{ spent: { lt: property('budget') } }, [1]],
  [{ spent: { gte: property('budget') } }, [2, 3]],
  [{ spent: { in: [5, property('budget')] } }, [1, 2]],
  [{ path: property('owner') }, [1]],
  [{ path: { startsWith: 'ann/' } }, [1]],
  [{ path: { startsWith: 'Ann/%_' } }, [2]],
  [{ path: { startsWith: '%' } }, []],
  [{ path: { startsWith: '_nn' } }, []],
  [{ tags: { hasSome: ['b', 'c'] } }, [1]],
  [{ tags: { hasSome: ['B'] } }, [2]],
  [{ tags: { hasSome: [] } }, []],
])('%j picks %j, and NOT picks the rest', async (condition, ids) => {
  const { seenBy } = await items(({ account }) =>
    account.isAnonymous ? { NOT: condition } : condition,
  );
  expect([await seenBy(ann), await seenBy(null)]).toEqual([
    ids,
    [1, 2, 3, 4].filter((id) => !ids.includes(id)),
  ]);
});

it.each([
  [{ spent: property('budgte') }, 'Did you mean "budget"?'],
  [{ spent: property('path') }, '"path" is of another type'],
  [{ path: property('tags') }, 'no single property "tags"'],
  [{ path: { lt: property('owner') } }, 'has an order'],
  [{ spent: { property: 'budget' } }, 'there is no such operator'],
  [{ spent: JSON.parse(JSON.stringify(property('budget'))) }, 'found {}'],
  [{ path: { startsWith: '' } }, 'an empty prefix'],
  [{ path: { startsWith: undefined } }, 'expected a string'],
  [{ spent: { startsWith: '1' } }, 'only a string has a prefix'],
  [{ path: { hasSome: ['a'] } }, '{ list: type }'],
  [{ tags: 'a' }, 'a list takes only { hasSome: values }'],
  [{ tags: { hasSome: 'a' } }, 'expected a list'],
  [{ tags: { hasSome: [null] } }, 'the operand is null'],
  [{ tags: { hasSome: [property('path')] } }, 'property() cannot stand here'],
])('%j is a fault', async (condition, message) => {
  const { seenBy, logs } = await items(() => condition);
  expect([await seenBy(ann), logs]).toEqual([undefined, [expect.stringContaining(message)]]);
});

it("gives visitors nothing under a prefix that is made of the caller's id", async () => {
  const { seenBy } = await items(({ account }) => ({ path: { startsWith: `${account.id}/` } }));
  expect([await seenBy(ann), await seenBy(null)]).toEqual([[1], []]);
});

it('caches a copy of a list, and faults on a row that has no list', async () => {
  const { seenBy, rows, access, logs } = await items(() => ({ tags: { hasSome: ['a'] } }));
  await seenBy(ann);
  rows[2].tags.push('a');
  expect(await seenBy(ann)).toEqual([1]);
  rows[2].tags = '{a}';
  await access.invalidate(['Item:3']);
  expect([await seenBy(ann), logs]).toEqual([
    undefined,
    [expect.stringContaining('has no list in the property "tags"')],
  ]);
});

it('says in a why what each needs', async () => {
  const { access } = await items(() => ({
    spent: { gt: property('budget') },
    path: { startsWith: 'bo/' },
    tags: { hasSome: ['c'] },
  }));
  const { parts } = await (await access.scopeFor(ann)).why('Item', {}, 1);
  expect(parts[0].parts.map(({ text }) => text)).toMatchInlineSnapshot(`
    [
      "spent is 5 and budget is 9 in Item 1, and must be more than budget",
      "path is "ann/a" in Item 1, and the rule needs: path starts with "bo/"",
      "tags is ["a", "b"] in Item 1, and the rule needs: tags has one of ["c"]",
    ]
  `);
});

describe('every', () => {
  const seen = async (condition, who = ann) => {
    const app = await startDrive({
      parents: [null, 1, 1, 3],
      checks: { view: inFolder(() => condition) },
    });
    return (await app.seenBy(who)) ?? app.logs[0];
  };

  it('holds if no related row fails it, and so if there is none', async () => {
    expect(await seen({ children: { every: { id: { gt: 2 } } } })).toEqual([2, 3, 4]);
    expect(await seen({ children: { every: { id: { gt: 2 } }, some: true } })).toEqual([3]);
  });

  it('takes HAS, which is a fault only under an odd number of negations', async () => {
    const HAS = 'read';
    expect(await seen({ children: { every: { HAS } } }, readerOf(3))).toEqual([2, 3, 4]);
    expect(await seen({ children: { none: { NOT: { HAS } } } }, readerOf(3))).toEqual([2, 3, 4]);
    for (const condition of [
      { NOT: { children: { every: { HAS } } } },
      { children: { every: { NOT: { HAS } } } },
      { NOT: { REACHES: { via: 'parent', where: { id: 1 }, while: { HAS } } } },
    ])
      expect(await seen(condition)).toContain('losing a permission would open rows');
  });
});

describe("a to-many relation's load", () => {
  const userIs = (id) => ({ kind: 'in', property: 'userId', type: 'string', values: [id] });
  const shares = (condition) => ({ view: inFolder(() => ({ shares: condition })) });

  it.each([
    [{ some: { userId: 'ann' } }, userIs('ann')],
    [{ none: { userId: 'ann' } }, userIs('ann')],
    [{ every: { userId: 'ann' } }, { kind: 'not', condition: userIs('ann') }],
    [{ some: true }, true],
  ])('gets a filter for the rows that can matter to %j', async (condition, expected) => {
    const app = await startDrive({ checks: shares(condition) });
    await app.seenBy(ann);
    expect(app.shares.calls).toEqual([
      { ids: ['1', '2', '3', '4'], filter: { entity: 'Share', condition: expected } },
    ]);
  });

  it('gets no part of a condition that is about other rows', async () => {
    const beyond = { parent: { is: { id: 1 } } };
    const condition = { children: { some: { NOT: { ...beyond, inherits: true }, id: 3 } } };
    const { seenBy, children } = await startDrive({ checks: { view: inFolder(() => condition) } });
    expect(await seenBy(ann)).toEqual([2]);
    expect(children.calls[0].filter.condition).toEqual({
      kind: 'in',
      property: 'id',
      type: 'integer',
      values: [3],
    });
  });

  async function twoConditions(load) {
    const condition = { some: { userId: 'ann' }, none: { userId: 'bo' } };
    const relations = {
      parent: { entity: 'Folder', key: 'parentId' },
      shares: { entity: 'Share', foreignKey: 'folderId', load },
    };
    return (
      await startDrive({ checks: shares(condition), entities: { Folder: { relations } } })
    ).seenBy(ann);
  }
  const rows = [
    [1, 'ann'],
    [2, 'ann'],
    [2, 'bo'],
  ].map(([folderId, userId]) => ({ folderId, userId }));

  it('serves only that filter with the rows that it picked', async () => {
    const load = (_ids, _context, { condition }) =>
      rows.filter(({ userId }) => condition.values.includes(userId));
    expect(await twoConditions(load)).toEqual([1]);
  });

  it('is called once, with no filter, if its third parameter has a default', async () => {
    const given = [];
    const load = (_ids, _context, own = 'default') => (given.push(own), rows);
    expect([await twoConditions(load), given]).toEqual([[1], ['default']]);
  });
});
