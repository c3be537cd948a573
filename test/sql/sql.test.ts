import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { isIn, not, related } from '../../src/condition/Predicate.js';
import { toSql } from '../../src/sql/index.js';
import { databasesWithMysql } from '../fixtures/databases.js';

const UUID = 'abcdef01-2345-4789-abcd-ef0123456789';
const many = Array.from({ length: 100_000 }, (_, index) => index + 3);
const parent = {
  relation: 'up',
  entity: 'T',
  isMany: false,
  from: 'up',
  to: 'id',
  type: 'integer',
};

describe.each(databasesWithMysql())('toSql on $name', ({ dialect, open }) => {
  let db;
  beforeAll(async () => {
    db = await open();
    await db.query('create table t (id integer, up integer, s varchar(9), u varchar(36))');
    await db.query(
      `insert into t values (1, null, 'a', '${UUID.toUpperCase()}'), (2, 1, 'A ', null), (3, 2, null, null)`,
    );
  }, 60_000);
  afterAll(() => db.close());

  it.each([
    ['an exact string', isIn('s', 'string', ['a', 'A', '😀']), [1]],
    ['a UUID in any case', isIn('u', 'uuid', [UUID]), [1]],
    ['integers past the range', isIn('id', 'integer', [2, 2 ** 40, '9'.repeat(30)]), [2]],
    ['100,000 integers', isIn('id', 'integer', many), [3]],
    ['100,000 strings', isIn('s', 'string', [...many.map(String), 'A ']), [2]],
    ['a relation to the same table', related(parent, isIn('s', 'string', ['a'])), [2]],
  ])('picks the rows for %s, and the rest for its complement', async (_name, condition, ids) => {
    const pick = async (condition) => {
      const tables = { T: { table: 't' } };
      const { text, values } = toSql({ entity: 'T', condition }, { dialect, tables });
      const rows = await db.query(`select id from t where ${text} order by id`, values);
      return rows.map((row) => Number(row.id));
    };
    expect(await pick(condition)).toEqual(ids);
    expect(await pick(not(condition))).toEqual([1, 2, 3].filter((id) => !ids.includes(id)));
  });

  if (dialect !== 'postgres') return;
  it.each([1, 20])("tells a padded key from a row's id, among %i listed ids", async (count) => {
    await db.query(`create table keys_${count} (id varchar(4), up char(4))`);
    await db.query(
      `insert into keys_${count} values ('abc', null), ('abcd', 'abc'), ('x', 'abcd')`,
    );
    const ids = ['abc', 'abcd', ...many.slice(0, count).map(String)];
    const condition = related({ ...parent, type: 'string' }, isIn('id', 'string', ids));
    const tables = { T: { table: `keys_${count}`, columns: { up: { sqlType: 'char(4)' } } } };
    const { text, values } = toSql({ entity: 'T', condition }, { dialect, tables });
    expect(await db.query(`select id from keys_${count} where ${text}`, values)).toEqual([
      { id: 'x' },
    ]);
  });
});
