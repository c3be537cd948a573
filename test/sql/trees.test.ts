import { toKysely } from 'fieldgate/kysely';
import { toSql } from 'fieldgate/sql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { allOf, isIn, not, reaches, related } from '../../src/condition/Predicate.js';
import { databasesWithMysql, defaultsOf } from '../fixtures/databases.js';
import { kyselyOn } from '../fixtures/kysely.js';

const ID = { id: 'id', type: 'integer' };
const link = (from, to) => ({
  relation: 'r',
  entity: 'T',
  isMany: to !== 'id',
  from,
  to,
  type: 'integer',
});
const [up, down] = [link('up', 'id'), link('id', 'up')];
const is = (...ids) => isIn('id', 'integer', ids);
const prefix = (text) => ({ kind: 'prefix', property: 's', type: 'string', prefix: text });

/** Past the 1,000 levels at which MySQL and MariaDB stop. */
const CHAIN = 1100;

describe.each(databasesWithMysql().filter(({ name }) => name !== 'PGlite'))(
  '$name',
  ({ name, dialect, open }) => {
    let db;
    const sqlFor = (table, condition, columns = {}) =>
      toSql({ entity: 'T', condition }, { dialect, tables: { T: { table, columns } } });
    async function pick(table, condition, run = db.query) {
      const { text, values } = sqlFor(table, condition);
      return (await run(`select id from ${table} where ${text} order by id`, values)).map(
        ({ id }) => Number(id),
      );
    }

    beforeAll(async () => {
      db = await open();
      await db.query('create table t (id integer primary key, up integer, link integer)');
      await db.query(`insert into t values (1, null, null), (2, 1, null), (3, null, 2), (4, 3, 4),
      (5, 6, null), (6, 5, 99), (7, 8, null), (8, 7, 4)`);
      await db.query('create table deep (id integer primary key, up integer)');
      await db.query(
        `insert into deep values (-1, null), ${Array.from({ length: CHAIN }, (_, id) => `(${id + 1}, ${id})`)}`,
      );
      await db.query('create index deep_by_up on deep (up)');
    }, 120_000);
    afterAll(() => db.close());

    it.each([
      ['one path', reaches(ID, [[up]], is(1), true), [1, 2]],
      ['a circle', reaches(ID, [[up]], is(5), true), [5, 6]],
      [
        'two paths in any order',
        reaches(ID, [[up], [link('link', 'id')]], is(1), true),
        [1, 2, 3, 4, 7, 8],
      ],
      [
        'a to-one and a to-many path',
        reaches(ID, [[link('link', 'id')], [down]], is(4), true),
        [3, 4, 7, 8],
      ],
      [
        'a row at which one path may not end',
        reaches(ID, [[{ ...up, condition: not(is(3)) }], [link('link', 'id')]], is(1), true),
        [1, 2, 3],
      ],
      [
        'a row from which no step is taken',
        reaches(ID, [[up], [link('link', 'id')]], is(1), not(is(4))),
        [1, 2, 3],
      ],
      [
        'a relation to a walk',
        related(up, allOf([reaches(ID, [[up]], is(5), true), not(is(5))])),
        [5],
      ],
    ])('picks the rows for %s, and the rest for its complement', async (_name, condition, ids) => {
      for (const [, run] of defaultsOf(db)) {
        expect(await pick('t', condition, run)).toEqual(ids);
        expect(await pick('t', not(condition), run)).toEqual(
          [1, 2, 3, 4, 5, 6, 7, 8].filter((id) => !ids.includes(id)),
        );
      }
    });

    it('never picks too many rows of a tree that is deeper than the database follows', async () => {
      const below = reaches(ID, [[up]], is(1), true);
      const outside = [not(below), not(related(up, below))].map((each) =>
        pick('deep', each).catch(({ code }) => code),
      );
      const expected = { MySQL: Array(2).fill('ER_CTE_MAX_RECURSION_DEPTH'), MariaDB: [[], []] };
      expect(await Promise.all(outside)).toEqual(expected[name] ?? [[-1], [-1, 1]]);
    });

    it('finds a prefix through an index, whatever follows it', async () => {
      const collations =
        dialect === 'mysql'
          ? [
              'bin',
              'general_ci',
              'unicode_520_ci',
              name === 'MySQL' ? '0900_ai_ci' : 'uca1400_ai_ci',
            ].map((each) => `utf8mb4_${each}`)
          : [''];
      for (const collation of collations) {
        const table = `texts_${collation}`;
        const texts = [
          ...['', '😀', '\u{10ffff}b', '\uffff', '\t', '\u0301'].map((end) => `dir/${end}`),
          ...Array.from({ length: 500 }, (_, n) => `other${n}`),
        ];
        await db.query(
          `create table ${table} (id integer, s varchar(20) ${collation && `collate ${collation}`})`,
        );
        await db.query(
          `insert into ${table} values ${texts.map((text, id) => `(${id}, '${text}')`)}`,
        );
        await db.query(`create index by_${table} on ${table} (s, id)`);
        expect(await pick(table, prefix('dir/')), collation).toEqual([0, 1, 2, 3, 4, 5]);
        expect(await pick(table, prefix('dir/😀')), collation).toEqual([1]);
      }
    });

    if (dialect !== 'postgres') return;

    it('reads a tree of the schema that Kysely is given', async () => {
      await db.query(
        'create schema other; create table other.t as select id, id - 1 as up from t where id < 4',
      );
      const filter = { entity: 'T', condition: reaches(ID, [[up]], is(1), true) };
      const where = toKysely(filter, { dialect, tables: { T: { table: 't' } } });
      const query = kyselyOn(db, dialect)
        .withSchema('other')
        .selectFrom('t')
        .select('id')
        .where(where);
      expect(await query.orderBy('id').execute()).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
    });

    it('reads the table of a tree only in the recursive query', async () => {
      const exists = not(is(3));
      const { text, values } = sqlFor(
        't',
        related(up, allOf([reaches(ID, [[{ ...up, condition: exists }]], is(1), true), exists])),
      );
      const plan = (await db.query(`explain select id from t where ${text}`, values))
        .flatMap(Object.values)
        .join('\n');
      expect(plan.match(/ on t fieldgate/g)).toHaveLength(2);
      expect(plan).not.toContain('SubPlan');
    });

    it.each([
      ['text[]', 'string', 'a', {}],
      ['varchar(9)[]', 'string', 'a', { sqlType: 'varchar(9)[]' }],
      ['integer[]', 'integer', 7, { sqlType: 'integer[]' }],
      ['uuid[]', 'uuid', 'abcdef01-2345-4789-abcd-ef0123456789', {}],
    ])('finds an item of %s through a GIN index', async (sqlType, type, value, list) => {
      const { text, values } = sqlFor(
        'lists',
        { kind: 'overlap', property: 'list', type, values: [value] },
        { list },
      );
      const client = await db.client.connect();
      await client.query(`begin; set local enable_seqscan = off; create table lists (list ${sqlType});
      insert into lists values ('{${value}}'), ('{}'), (null); create index on lists using gin (list)`);
      const found = await client.query(`select list from lists where ${text}`, values);
      const plan = await client.query(`explain select list from lists where ${text}`, values);
      await client.query('rollback').finally(client.release);
      expect(found.rows).toEqual([{ list: [value] }]);
      expect(plan.rows.flatMap(Object.values).join()).toMatch(/Index Cond: .* && /);
    });
  },
);

const encoded = { encode: (text) => `x${text}` };
const pair = { kind: 'pair', property: 's', type: 'string', order: 'equal', other: 'o' };

it.each([
  [prefix('a'), { s: encoded }, 'takes no "startsWith", since its "encode" may change the text.'],
  [pair, { s: encoded }, 'is not stored like "o", with which it is compared.'],
  [
    pair,
    { s: encoded, o: encoded },
    'has an "encode", so it cannot be compared with the property "o".',
  ],
  [
    { kind: 'overlap', property: 's', type: 'string', values: ['a'] },
    { s: { sqlType: 'jsonb' } },
    'is in a column of type jsonb',
  ],
])('refuses what it cannot compare as the guard does: %#', (condition, columns, message) => {
  const options = { dialect: 'postgres', tables: { T: { table: 't', columns } } };
  expect(() => toSql({ entity: 'T', condition }, options)).toThrow(
    `toSql: the property "s" of "T" ${message}`,
  );
});

it.each([
  prefix(''),
  { ...pair, order: '; drop' },
  { kind: 'overlap', property: 's', type: 'string', values: [] },
  { ...reaches(ID, [[up]], is(1), true), paths: [[]] },
  { ...reaches(ID, [[up]], is(1), true), while: undefined },
])('refuses a damaged $kind', (condition) => {
  expect(() =>
    toSql({ entity: 'T', condition }, { dialect: 'sqlite', tables: { T: { table: 't' } } }),
  ).toThrow('toSql: the first argument must be a filter from scope.filter().');
});
