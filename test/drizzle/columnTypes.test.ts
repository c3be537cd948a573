import { sql } from 'drizzle-orm';
import { drizzle as onSqlite } from 'drizzle-orm/libsql';
import * as my from 'drizzle-orm/mysql-core';
import { drizzle as onMysql } from 'drizzle-orm/mysql2';
import { drizzle as onPg } from 'drizzle-orm/node-postgres';
import * as pg from 'drizzle-orm/pg-core';
import * as lite from 'drizzle-orm/sqlite-core';
import { drizzleEntity, toDrizzle } from 'fieldgate/drizzle';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { isIn } from '../../src/condition/Predicate.js';
import { databasesWithMysql } from '../fixtures/databases.js';
import { conditionsOn, disagreements } from '../fixtures/disagreements.js';

const DIALECTS = {
  postgres: { drizzle: onPg, table: pg.pgTable, integer: pg.integer },
  sqlite: { drizzle: onSqlite, table: lite.sqliteTable, integer: lite.integer },
  mysql: { drizzle: onMysql, table: my.mysqlTable, integer: my.int },
};

const custom = (core, sqlType, mappers) =>
  core.customType({ dataType: () => sqlType, ...mappers })();
const uuid = (digit) => `${digit.repeat(8)}-abcd-4ef0-8abc-${digit.repeat(12)}`;
const toDates = (texts) => texts.map((text) => new Date(text));

// What the rows hold, then operands that no row equals.
const INTEGERS = [[0, 7], [2 ** 40]];
const LONG = [['9007199254740992', '9007199254740993'], [7]];
const BIGINTS = [LONG[0].map(BigInt), [7]];
const DECIMALS = [['0.10', '7.00'], [0.104]];
const FLOATS = [[0.1, 7], [0.10000000001]];
const TEXTS = [['ann', 'Ann', 'ann '], ['änn']];
const STATES = [['open', 'shut'], []];
const FLAGS = [[true, false], []];
const UUIDS = [
  [uuid('a'), uuid('1')],
  [uuid('A'), 'abc'],
];
const DAYS = [['2024-01-01', '2024-01-02'], toDates(['2024-01-01T12:00Z'])];
const DATES = [toDates(DAYS[0]), DAYS[1]];
const CLOCKS = [
  ['2024-01-01 12:00:00', '2024-01-01 12:00:01'],
  toDates(['2024-01-01T12:00:00.5Z']),
];
const TIMES = [toDates(['2024-01-01T12:00:00Z', '2024-01-01T12:00:01Z']), CLOCKS[1]];
const MICROS = [['2024-01-01 12:00:00.0004', '2024-01-01 12:00:00.9996'], TIMES[0]];
const inSeconds = {
  toDriver: (date) => Math.floor(date / 1000),
  fromDriver: (seconds) => new Date(Number(seconds) * 1000),
};

/** A name, a column, its values, the type of its property, and whether the option `types` must give that. */
const COLUMNS = {
  postgres: [
    ['smallint', pg.smallint(), INTEGERS, 'integer'],
    ['bigint', pg.bigint({ mode: 'bigint' }), BIGINTS, 'integer'],
    ['numeric(20, 0)', pg.numeric({ precision: 20, scale: 0 }), LONG, 'integer'],
    ['numeric(10, 2)', pg.numeric({ precision: 10, scale: 2 }), DECIMALS, 'number'],
    ['numeric', pg.numeric(), DECIMALS, 'number'],
    ['real', pg.real(), FLOATS, 'number'],
    ['varchar', pg.varchar({ length: 9 }), TEXTS, 'string'],
    ['char', pg.char({ length: 4 }), TEXTS, 'string'],
    ['an enum', pg.pgEnum('state', STATES[0])(), STATES, { enum: STATES[0] }],
    ['uuid', pg.uuid(), UUIDS, 'uuid'],
    ['a UUID in text', pg.text(), UUIDS, 'uuid', true],
    [
      'inet',
      pg.inet(),
      [
        ['10.0.0.1', '10.0.0.0/8'],
        ['10.0.0.1/32', 'abc'],
      ],
      'string',
      true,
    ],
    ['date', pg.date(), DAYS, 'date'],
    ['date as a Date', pg.date({ mode: 'date' }), DATES, 'date'],
    ['timestamp', pg.timestamp(), TIMES, 'date'],
    ['timestamp as a string', pg.timestamp({ mode: 'string' }), MICROS, 'date'],
    ['timestamptz(0)', pg.timestamp({ withTimezone: true, precision: 0 }), TIMES, 'date'],
    ['a custom citext', custom(pg, 'citext'), TEXTS, 'string', true],
    ['a custom bigint', custom(pg, 'bigint', { fromDriver: BigInt }), BIGINTS, 'integer', true],
    [
      'a custom timestamptz',
      custom(pg, 'timestamptz', { fromDriver: (text) => new Date(text) }),
      TIMES,
      'date',
      true,
    ],
    ['a custom date in seconds', custom(pg, 'bigint', inSeconds), TIMES, 'date', true],
  ],
  mysql: [
    ['tinyint unsigned', my.tinyint({ unsigned: true }), INTEGERS, 'integer'],
    ['decimal(20, 0)', my.decimal({ precision: 20, scale: 0 }), LONG, 'integer'],
    [
      'bigint unsigned',
      my.bigint({ mode: 'bigint', unsigned: true }),
      [[2n ** 64n - 1n, 2n ** 64n - 2n], [-1]],
      'integer',
    ],
    ['decimal(10, 2)', my.decimal({ precision: 10, scale: 2 }), DECIMALS, 'number'],
    ['float', my.float(), FLOATS, 'number'],
    ['boolean', my.boolean(), FLAGS, 'boolean'],
    ['text', my.text(), TEXTS, 'string'],
    ['char', my.char({ length: 4 }), TEXTS, 'string'],
    ['varbinary', my.varbinary({ length: 9 }), TEXTS, 'string', true],
    ['an enum', my.mysqlEnum(STATES[0]), STATES, { enum: STATES[0] }],
    ['a UUID in char', my.char({ length: 36 }), UUIDS, 'uuid', true],
    ['year', my.year(), [[2024, 2025], [24]], 'integer', true],
    ['date', my.date(), DATES, 'date'],
    ['date as a string', my.date({ mode: 'string' }), DAYS, 'date'],
    ['datetime', my.datetime(), TIMES, 'date'],
    ['datetime(6)', my.datetime({ mode: 'string', fsp: 6 }), MICROS, 'date'],
    ['timestamp', my.timestamp(), TIMES, 'date'],
    [
      'a custom boolean',
      custom(my, 'tinyint', { fromDriver: (flag) => flag === 1 }),
      FLAGS,
      'boolean',
      true,
    ],
  ],
  sqlite: [
    ['numeric', lite.numeric(), DECIMALS, 'number'],
    ['real', lite.real(), FLOATS, 'number'],
    ['a boolean', lite.integer({ mode: 'boolean' }), FLAGS, 'boolean'],
    ['a date in seconds', lite.integer({ mode: 'timestamp' }), TIMES, 'date'],
    ['a UUID in text', lite.text(), UUIDS, 'uuid', true],
    [
      'a custom text',
      custom(lite, 'text collate nocase', { fromDriver: String }),
      TEXTS,
      'string',
      true,
    ],
    [
      'a custom date',
      custom(lite, 'text', { toDriver: (date) => date.toISOString() }),
      TIMES,
      'date',
      true,
    ],
  ],
};

/** A column, and the SQL for its value in row `n`. */
const KEYS = {
  postgres: [
    ['integer', pg.integer(), 'n'],
    ['bigint', pg.bigint({ mode: 'bigint' }), 'n'],
    ['numeric', pg.numeric(), 'n'],
    ['numeric(20, 0)', pg.numeric({ precision: 20, scale: 0 }), 'n'],
    ['text', pg.text(), 'n'],
    ['varchar', pg.varchar({ length: 9 }), 'n'],
    ['uuid', pg.uuid(), 'md5(n::text)::uuid'],
    ['a UUID in text', pg.text(), 'md5(n::text)::uuid', 'uuid'],
    [
      'timestamp',
      pg.timestamp({ mode: 'string' }),
      `timestamp '2024-01-01' + n * interval '1 hour'`,
    ],
  ],
  mysql: [
    ['int', my.int(), 'n'],
    ['decimal', my.decimal(), 'n'],
    ['decimal(20, 0)', my.decimal({ precision: 20, scale: 0 }), 'n'],
    ['varchar', my.varchar({ length: 9 }), 'n'],
    ['datetime', my.datetime({ mode: 'string' }), `'2024-01-01' + interval n hour`],
  ],
  sqlite: [
    ['integer', lite.integer(), 'n'],
    ['numeric', lite.numeric(), 'n'],
    ['text', lite.text(), 'n'],
  ],
};

describe.each(databasesWithMysql().filter(({ name }) => name !== 'PGlite'))(
  'on $name',
  ({ dialect, open }) => {
    const { drizzle, table, integer } = DIALECTS[dialect];
    let database, db, lastQuery;
    let count = 0;
    beforeAll(async () => {
      database = await open();
      db = drizzle({
        connection: database.url,
        logger: { logQuery: (...query) => (lastQuery = query) },
      });
      if (dialect !== 'postgres') return;
      // The pool's `end` does not wait for its sockets, so one may still hear the server stop.
      db.$client.on('error', () => {});
      await database.query(`create extension citext; create type state as enum ('open', 'shut')`);
    });
    afterAll(async () => {
      await (db?.$client.end?.() ?? db?.$client.close?.());
      await database.close();
    });

    async function create(v) {
      const name = `t${++count}`;
      const Row = table(name, { id: integer(), v });
      await database.query(`create table ${name} (id integer, v ${Row.v.getSQLType()} null)`);
      return { name, Row };
    }

    it.each(COLUMNS[dialect])(
      'the filter and the guard agree on %s',
      async (_name, column, [values, others], type, isTold) => {
        const { Row } = await create(column);
        const rows = [...values, null].map((v, id) => ({ id, v }));
        await db.insert(Row).values(rows);
        const entity = drizzleEntity(db, Row, isTold && { types: { v: type } });
        expect(entity.properties.v).toEqual(type);
        const found = await disagreements({
          entity,
          ids: rows.map(({ id }) => id),
          conditions: conditionsOn(type, [...values, ...others]),
          select: (filter) => db.select().from(Row).where(toDrizzle(filter, { Row })),
        });
        expect(found).toEqual([]);
      },
    );

    it.each(KEYS[dialect])('loads by the index of %s', async (_name, column, value, type) => {
      const { name, Row } = await create(column);
      const digits = `(${Array.from({ length: 70 }, (_, n) => `select ${n} as n`).join(' union all ')})`;
      await database.query(`insert into ${name} select n, ${value}
      from (select a.n * 70 + b.n as n from ${digits} as a, ${digits} as b) as numbers`);
      await database.query(`create index by_v_${name} on ${name} (v)`);
      await database.query(`analyze ${dialect === 'mysql' ? 'table' : ''} ${name}`);

      const { load } = drizzleEntity(db, Row, { id: 'v', types: { v: type } });
      const rows = await db
        .select()
        .from(Row)
        .where(sql`id in (7, 8, 9)`)
        .orderBy(Row.id);
      for (const wanted of [rows.slice(0, 1), rows]) {
        const loaded = await load([...wanted.map(({ v }) => String(v)), 'missing']);
        expect(loaded.sort((a, b) => Number(a.id) - Number(b.id))).toEqual(wanted);
        const [text, values] = lastQuery;
        const plan = await database.query(
          `explain ${dialect === 'sqlite' ? 'query plan' : ''} ${text}`,
          values,
        );
        const steps = plan.map(
          (step) => step['QUERY PLAN'] ?? step.detail ?? `${step.type} ${step.key}`,
        );
        expect(steps.join('\n')).toMatch(/Index Cond|SEARCH .* INDEX by_v|(ref|range) by_v/);
      }
    });
  },
);

const reading = (sqlType, fromDriver, core = pg) => [core, custom(core, sqlType, { fromDriver })];

it.each([
  ['text that is read in lower case', ...reading('text', (text) => text.toLowerCase()), 'string'],
  ['text that is read trimmed', ...reading('text', (text) => text.trim()), 'string'],
  ['text that is read as null if empty', ...reading('text', (text) => text || null), 'string'],
  ['text that is parsed', ...reading('text', JSON.parse), 'string'],
  [
    'an enum that is read in lower case',
    ...reading('text', (text) => text.toLowerCase()),
    { enum: ['open'] },
  ],
  [
    'bytes that are read as hex',
    ...reading('binary(16)', (bytes) => bytes.toString('hex'), my),
    'string',
  ],
  ['cents that are read as euros', ...reading('integer', (cents) => cents / 100), 'number'],
  ['an integer that is read without its sign', ...reading('integer', Math.abs), 'integer'],
  [
    'a letter that is read as a boolean',
    ...reading('char(1)', (letter) => letter !== 'N', my),
    'boolean',
  ],
  ['seconds that are read as a date', ...reading('int', inSeconds.fromDriver, my), 'date'],
  [
    'a time that is read in another zone',
    ...reading('timestamp', (text) => new Date(`${text}+02:00`)),
    'date',
  ],
  [
    'a date that is written as seconds and read as a number',
    pg,
    custom(pg, 'integer', { toDriver: inSeconds.toDriver }),
    'date',
  ],
  ['an array', pg, pg.text().array(), 'string'],
  ['jsonb', pg, pg.jsonb(), 'string'],
  ["MySQL's JSON", my, my.json(), 'string'],
  ["SQLite's JSON", lite, lite.text({ mode: 'json' }), 'string'],
])('refuses %s, and names the column', (_name, core, v, type) => {
  const Row = (core.pgTable ?? core.mysqlTable ?? core.sqliteTable)('rows', { v });
  expect(() => toDrizzle({ entity: 'Row', condition: isIn('v', type, [1]) }, { Row })).toThrow(
    'toDrizzle: the column "v" of "Row" stores its values in another form',
  );
});

it('declares no array as a property by default', () => {
  const table = pg.pgTable('rows', {
    id: pg.integer(),
    labels: pg.text().array(),
    counts: pg.integer().array(),
  });
  expect(drizzleEntity(onPg.mock(), table).properties).toEqual({ id: 'integer' });
});
