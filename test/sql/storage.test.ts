import { filterTypeOrm, toSql } from 'fieldgate/sql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { inOrder } from '../../src/condition/operands.js';
import { isIn, not, related } from '../../src/condition/Predicate.js';
import { databases } from '../fixtures/databases.js';

const UUID = 'abcdef01-2345-4789-abcd-ef0123456789';
const parent = { relation: 'up', entity: 'T', isMany: false, from: 'v', to: 'id', type: 'uuid' };
const sqlFor = (dialect, condition, columns) =>
  toSql({ entity: 'T', condition }, { dialect, tables: { T: { table: 't', columns } } });

const aString = isIn('v', 'string', ['a', 'bc']);

it.each([
  ['JSON', aString, { sqlType: 'jsonb' }, 'is in a column of type jsonb'],
  ['an array', aString, { sqlType: 'text[]' }, 'is in a column of type text[]'],
  ['an encoded order', inOrder('v', 'integer', 'lt', 7), { encode: String }, 'takes no "lt"'],
  [
    'a result that no column stores',
    aString,
    { encode: () => null },
    'must be encoded as a string',
  ],
  [
    'results of two types',
    aString,
    { encode: (v) => (v === 'a' ? 1 : v) },
    'must be encoded as one type',
  ],
  ['a date as bytes', isIn('v', 'date', [0]), { encode: () => Buffer.of(1) }, 'is a date, so'],
  [
    'a relation from bytes to text',
    related(parent, true),
    { sqlType: 'binary(16)' },
    'is not stored like "id" of "T"',
  ],
])('refuses %s, and names the property', (_name, condition, v, cause) => {
  expect(() => sqlFor('mysql', condition, { v })).toThrow(
    `toSql: the property "v" of "T" ${cause}`,
  );
});

it('filterTypeOrm refuses what is no query builder', () => {
  const options = { dialect: 'mysql', tables: { T: { table: 't' } } };
  expect(() => filterTypeOrm({ find() {} }, { entity: 'T', condition: true }, options)).toThrow(
    'filterTypeOrm: the first argument must be a query builder of TypeORM.',
  );
});

describe.each(databases.filter(({ name }) => name === 'PostgreSQL'))(
  'a UUID in a text column of $name',
  ({ dialect, open }) => {
    let db;
    beforeAll(async () => {
      db = await open();
      await db.query('create table t (n integer, id uuid, v text)');
      await db.query(
        `insert into t values (1, '${UUID}', '${UUID}'), (2, null, 'legacy'), (3, null, '${UUID.replace('a', 'A')}')`,
      );
    });
    afterAll(() => db.close());

    async function pick(condition) {
      const { text, values } = sqlFor(dialect, condition, { v: { sqlType: 'text' } });
      return (await db.query(`select n from t where ${text} order by n`, values)).map(({ n }) => n);
    }

    it('is found beside a value that is no UUID', async () => {
      expect(await pick(isIn('v', 'uuid', [UUID]))).toContain(1);
      expect(await pick(related(parent, true))).toEqual([1, 3]);
    });

    it('is never let in by a negation for being in mixed case', async () => {
      const isListed = isIn('v', 'uuid', [UUID]);
      const self = { ...parent, from: 'n', to: 'n', type: 'integer' };
      expect(await pick(not(isListed))).toEqual([2]);
      expect(await pick(not(related(self, isListed)))).toEqual([2]);
    });
  },
);
