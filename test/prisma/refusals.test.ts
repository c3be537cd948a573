import { toPrisma } from 'fieldgate/prisma';
import { expect, it } from 'vitest';
import { isIn, reaches } from '../../src/condition/Predicate.js';

const link = (relation) => ({
  relation,
  entity: 'Folder',
  isMany: false,
  from: `${relation}Id`,
  to: 'id',
  type: 'integer',
});
const tree = (...names) =>
  reaches(
    { id: 'id', type: 'integer' },
    names.map((name) => [link(name)]),
    isIn('id', 'integer', [1]),
    true,
  );
const prefix = { kind: 'prefix', property: 'path', type: 'string', prefix: 'a' };

it.each([
  [
    tree('parent'),
    {},
    'follows a tree of "Folder", and a Prisma "where" cannot recurse. Give that model a "maxDepth"',
  ],
  [tree('parent'), { maxDepth: 0 }, 'a whole number from 1 to 100'],
  [
    tree('parent', 'host'),
    { maxDepth: 11 },
    '2 paths lead from "Folder" back to it, too many for a "maxDepth" of 11.',
  ],
  [prefix, {}, '"startsWith" on "path" is exact only on PostgreSQL.'],
  [
    prefix,
    { provider: 'postgresql', inexact: ['path'] },
    'compares "path", which its model lists as "inexact".',
  ],
  [
    { kind: 'pair', property: 'a', type: 'integer', order: 'lt', other: 'b' },
    {},
    'compares "a" with the property "b"',
  ],
  [
    { kind: 'overlap', property: 'days', type: 'date', values: [0] },
    {},
    '"days" is a list of dates',
  ],
])('names what it cannot write: %#', (condition, Folder, message) => {
  expect(() => toPrisma({ entity: 'Folder', condition }, { Folder })).toThrow(message);
});
