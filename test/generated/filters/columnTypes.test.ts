import { toKysely } from 'fieldgate/kysely';
import { toSql } from 'fieldgate/sql';
import * as kysely from 'kysely';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { KEY_TYPES } from '../../../src/condition/Link.js';
import { matches } from '../../../src/condition/matches.js';
import { equalValue, inOrder, isOrdered } from '../../../src/condition/operands.js';
import { isIn, not, related } from '../../../src/condition/Predicate.js';
import { valueOf } from '../../../src/condition/rowValues.js';
import { databasesWithMysql, defaultsOf } from '../../fixtures/databases.js';
import { COLUMN_TYPES, PREPARE } from './columnTypes.js';

const KYSELY = { postgres: 'Postgres', sqlite: 'Sqlite', mysql: 'Mysql' };

/** Values that no row has, to make a list long. */
const FILLERS = {
  string: (n) => `other ${n}`,
  integer: (n) => 1000 + n,
  number: (n) => 1000.5 + n,
  date: (n) => 1e12 + n * 1000,
  uuid: (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`,
};

/** To the rows of the same table that have the same value. */
const twins = (type) => ({ relation: 'twins', entity: 'T', isMany: true, from: 'v', to: 'v', type });

const prefix = (text) => ({ kind: 'prefix', property: 'v', type: 'string', prefix: text });

function conditionsOn({ type, mapping }, operands) {
  const values = [...new Set(operands.flatMap((operand) => equalValue(type, operand) ?? []))];
  const fillers = FILLERS[type] ? Array.from({ length: 501 }, (_, n) => FILLERS[type](n)) : [];
  const lists = [...values.map((value) => [value]), values.slice(1), [...values.slice(1, 3), ...fillers]];
  const orders = isOrdered(type) ? ['lt', 'lte', 'gt', 'gte'] : [];
  const texts = type === 'string' && !mapping?.encode ? values.filter(Boolean) : [];
  return [
    ...lists.map((list) => isIn('v', type, list)),
    ...orders.flatMap((order) => values.map((value) => inOrder('v', type, order, value))),
    ...[...new Set(texts.flatMap((text) => [text, [...text][0]]))].map(prefix),
    ...(KEY_TYPES.includes(type) ? [related(twins(type), isIn('n', 'integer', [1]))] : []),
  ].flatMap((condition) => [condition, not(condition)]);
}

/** The rows that the guard's own comparison lets through. */
function allowed(rows, condition) {
  const source = {
    someMatch: (_entity, { type, condition }, key) =>
      rows.some(
        (row) =>
          valueOf('T', row, 'v', type) === equalValue(type, key) && matches(condition, 'T', row, source),
      ),
  };
  return rows.filter((row) => matches(condition, 'T', row, source)).map(({ n }) => n);
}

// By default, drivers read a time with no zone as the machine's.
beforeAll(() => void vi.stubEnv('TZ', 'UTC'));
afterAll(() => void vi.unstubAllEnvs());

describe.each(databasesWithMysql().filter(({ name }) => name !== 'PGlite'))('$name', ({ name, dialect, open }) => {
  const builder = new kysely.Kysely({ dialect: new kysely[`${KYSELY[dialect]}Dialect`]({}) });
  const columns = COLUMN_TYPES[dialect].map((column, index) => ({
    ...column,
    table: `t${index}`,
    title: `${column.sqlType} as ${column.type.enum ? 'enum' : column.type}${column.mapping ? ` with its ${Object.keys(column.mapping)}` : ''}`,
  }));
  const optionsFor = ({ table, mapping = {} }) => ({ dialect, tables: { T: { table, columns: { v: mapping } } } });
  let db;

  beforeAll(async () => {
    db = await open();
    for (const statement of PREPARE[dialect] ?? []) await db.query(statement);
    for (const { table, sqlType, stored } of columns) {
      const rows = ['null', ...stored].map((literal, n) => `(${n}, ${literal})`);
      await db.query(`create table ${table} (n integer, v ${sqlType})`);
      await db.query(`insert into ${table} values ${rows.join(', ')}`);
      const key = dialect === 'mysql' && sqlType === 'text' ? 'v(9)' : 'v';
      await db.query(`create index by_${table} on ${table} (${key})`);
    }
  }, 120_000);
  afterAll(() => db.close());

  async function read(run, { table, decode = (stored) => stored }) {
    const rows = await run(`select n, v from ${table} order by n`);
    return rows.map(({ n, v }) => ({ n, v: v === null ? null : decode(v) }));
  }

  it.each(columns)('the filter and the guard agree on $title', async (column) => {
    const { table, others, onlyBy } = column;
    const findings = [];
    for (const [way, run] of defaultsOf(db).filter(([way]) => way === (onlyBy ?? way))) {
      const rows = await read(run, column);
      const conditions = conditionsOn(column, [...rows.map(({ v }) => v), ...others]);
      expect(allowed(rows, conditions[0])).toContain(1);
      for (const condition of conditions) {
        const filter = { entity: 'T', condition };
        const { text, values } = toSql(filter, optionsFor(column));
        const found = await run(`select n from ${table} where ${text} order by n`, values);
        const [actual, expected] = [found.map(({ n }) => n), allowed(rows, condition)];
        if (String(actual) !== String(expected)) {
          findings.push(`${way}: ${JSON.stringify(condition).slice(0, 150)} picks ${actual}, not ${expected}`);
        }
        const built = toKysely(filter, optionsFor(column));
        const compiled = builder.selectFrom(table).select('n').where(built).compile();
        expect([compiled.sql.split(' where ').slice(1).join(' where '), compiled.parameters]).toEqual([text, values]);
      }
    }
    expect(findings, findings.join('\n')).toEqual([]);
  });

  // Every value of one column beside every value of the next column of its type.
  const pairs = columns.flatMap((left, index) => {
    const isAlike = ({ type, mapping, decode, onlyBy }) =>
      type === left.type && mapping?.encode === left.mapping?.encode && decode === left.decode && [undefined, left.onlyBy].includes(onlyBy);
    const right = [...columns.slice(index + 1), ...columns].find(isAlike);
    const isRefused = left.mapping?.encode && !['date', 'uuid'].includes(left.type);
    return isRefused ? [] : [{ left, right, title: `${left.title} and ${right.title}` }];
  });

  it.each(pairs)('they agree on a pair of $title', async ({ left, right }) => {
    const { type, decode = (stored) => stored, onlyBy } = left;
    const table = `${left.table}_pairs`;
    await db.query(`create view ${table} as select a.n * 100 + b.n as n, a.v, b.v as w from ${left.table} as a, ${right.table} as b`);
    const [, run] = defaultsOf(db).find(([way]) => way === (onlyBy ?? way));
    const rows = (await run(`select * from ${table} order by n`)).map(({ n, v, w }) => ({
      n,
      v: v === null ? null : decode(v),
      w: w === null ? null : decode(w),
    }));
    const tables = { T: { table, columns: { v: left.mapping ?? {}, w: right.mapping ?? {} } } };
    for (const order of isOrdered(type) ? ['equal', 'lt', 'gte'] : ['equal']) {
      const pair = { kind: 'pair', property: 'v', type, order, other: 'w' };
      for (const condition of [pair, not(pair)]) {
        const { text, values } = toSql({ entity: 'T', condition }, { dialect, tables });
        const found = await run(`select n from ${table} where ${text} order by n`, values);
        expect(found.map(({ n }) => n), text).toEqual(allowed(rows, condition));
      }
    }
  });

  /** With so few rows, a planner needs to be pushed towards an index that it can use. */
  const SEARCHES = {
    async postgres(table, text, values) {
      const client = await db.client.connect();
      await client.query('begin; set local enable_seqscan = off');
      const { rows } = await client.query(`explain select n from ${table} where ${text}`, values);
      await client.query('rollback').finally(client.release);
      return rows.some((row) => /Index Cond: .* [<>]?= /.test(row['QUERY PLAN']));
    },
    async mysql(table, text, values) {
      // Any index can skip the nulls, so the search must be narrower than that.
      const [{ type, rows }] = await db.query(`explain select n from ${table} force index (by_${table}) where ${text}`, values);
      const [{ count }] = await db.query(`select count(v) as count from ${table}`);
      return ['ref', 'range'].includes(type) && Number(rows) < count;
    },
    async sqlite(table, text, values) {
      const rows = await db.query(`explain query plan select n from ${table} where ${text}`, values);
      return rows.some(({ detail }) => /^SEARCH .*\(v(=\?|>\? AND v<\?)\)/.test(detail));
    },
  };

  it.each(columns.filter(({ scans }) => !scans))('the index serves $title', async (column) => {
    const [, { v }] = await read(defaultsOf(db)[0][1], column);
    const condition = isIn('v', column.type, [equalValue(column.type, v)]);
    const { text, values } = toSql({ entity: 'T', condition }, optionsFor(column));
    expect(await SEARCHES[dialect](column.table, text, values)).toBe(true);
  });

  it('an index serves a prefix', async () => {
    const column = columns.find(({ sqlType }) => sqlType === 'varchar(20)');
    const { text, values } = toSql({ entity: 'T', condition: prefix('7x') }, optionsFor(column));
    expect(await SEARCHES[dialect](column.table, text, values)).toBe(true);
  });

  const ANTI_JOINS = {
    PostgreSQL: ['explain', /Anti Join/],
    MySQL: ['explain format=tree', /antijoin/i],
    // These two have none, and read the subquery once or by its index.
    MariaDB: ['explain', /MATERIALIZED|index_subquery/],
    SQLite: ['explain query plan', /"LIST SUBQUERY/],
  };

  it.each(KEY_TYPES)('"none" is planned as an anti-join for a key of type %s', async (type) => {
    const column = columns.find((each) => each.type === type);
    const condition = not(related(twins(type), isIn('n', 'integer', [1])));
    const { text, values } = toSql({ entity: 'T', condition }, optionsFor(column));
    const [explain, expected] = ANTI_JOINS[name];
    const plan = await db.query(`${explain} select n from ${column.table} where ${text}`, values);
    expect(plan.flatMap(Object.values).map((part) => `"${part}"`).join()).toMatch(expected);
  });
});
