import { toKysely } from 'fieldgate/kysely';
import { filterTypeOrm, toSql } from 'fieldgate/sql';
import { Kysely, MysqlDialect, SqliteDialect } from 'kysely';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { inOrder } from '../../src/condition/operands.js';
import { allOf, anyOf, isIn, not, related } from '../../src/condition/Predicate.js';
import { databases, databasesWithMysql } from '../fixtures/databases.js';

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

describe.each(databasesWithMysql().filter(({ dialect }) => dialect !== 'postgres'))(
  'a UUID that $name stores in a form which the mapping does not tell',
  ({ dialect, open }) => {
    const OTHER = UUID.replace('a', 'b');
    const isMysql = dialect === 'mysql';
    const builder = new Kysely({ dialect: new (isMysql ? MysqlDialect : SqliteDialect)({}) });
    const options = { dialect, tables: { T: { table: 't' } } };
    const is = (column, values = [UUID]) => isIn(column, 'uuid', values);
    const link = (from, to, condition) => related({ ...parent, from, to }, condition);
    const isFirst = isIn('n', 'integer', [1]);
    let db;
    beforeAll(async () => {
      db = await open();
      const bytes = isMysql ? 'binary(16)' : 'blob';
      await db.query(`create table t (n integer, id char(36), bytes ${bytes}, digits char(32))`);
      await db.query('create index by_id on t (id)');
      const rows = [UUID, OTHER].map((uuid, index) => {
        const digits = uuid.replaceAll('-', '');
        return `(${index + 1}, '${uuid}', x'${digits}', '${digits}')`;
      });
      await db.query(`insert into t values (0, null, null, null), ${rows}`);
    }, 120_000);
    afterAll(() => db.close());

    async function pick(condition) {
      const filter = { entity: 'T', condition };
      const { text, values } = toSql(filter, options);
      const built = builder.selectFrom('t').select('n').where(toKysely(filter, options)).compile();
      expect(built.sql.slice(-text.length)).toBe(text);
      const rows = await db.query(`select n from t where ${text} order by n`, values);
      return rows.map(({ n }) => Number(n));
    }

    const many = Array.from({ length: 501 }, (_, n) => UUID.slice(0, -4) + (1000 + n));
    /** Each denies row 1 alone. */
    const negationsOf = (column) => [
      not(is(column)),
      not(is(column, [UUID, ...many])),
      not(anyOf([is(column), isIn('n', 'integer', [9])])),
      not(link(column, 'id', isFirst)),
      not(link('id', column, isFirst)),
      not(link('id', 'id', is(column))),
      not(allOf([isFirst, link('id', 'id', link(column, 'id', true))])),
    ];

    it.each(['bytes', 'digits'])('is never let in by a negation, as %s', async (column) => {
      for (const condition of negationsOf(column)) expect(await pick(condition)).not.toContain(1);
    });

    it('costs no row where the forms agree', async () => {
      for (const condition of [...negationsOf('id'), not(link('bytes', 'bytes', isFirst))])
        expect(await pick(condition)).toEqual([0, 2]);
    });

    it('leaves the index to a test under "none"', async () => {
      const others = many.map((uuid) => `(3, '${uuid}')`);
      await db.query('create table big (n integer, id char(36))');
      await db.query('create index big_id on big (id)');
      await db.query(`insert into big values ${others}`);
      const rows = { ...parent, entity: 'Big', isMany: true, from: 'n', to: 'n', type: 'integer' };
      const { text, values } = toSql(
        { entity: 'T', condition: not(related(rows, is('id'))) },
        { dialect, tables: { ...options.tables, Big: { table: 'big' } } },
      );
      const explain = isMysql ? 'explain' : 'explain query plan';
      const plan = await db.query(`${explain} select n from t where ${text}`, values);
      const searches = ({ key, rows, detail }) =>
        isMysql ? key === 'big_id' && rows < 9 : /big_id \(id>\? AND id<\?\)/.test(detail);
      expect(plan.some(searches)).toBe(true);
    });
  },
);
