import { drizzle as onLibsql } from 'drizzle-orm/libsql';
import * as my from 'drizzle-orm/mysql-core';
import { drizzle as onMysql } from 'drizzle-orm/mysql2';
import { drizzle as onPg } from 'drizzle-orm/node-postgres';
import * as pg from 'drizzle-orm/pg-core';
import { drizzle as onPglite } from 'drizzle-orm/pglite';
import * as lite from 'drizzle-orm/sqlite-core';
import { toDrizzle } from 'fieldgate/drizzle';
import { drizzleConfig } from '../../fixtures/drizzle.js';
import { mapValues } from './tables.js';
import { ENTITIES, STATES } from './world.js';

const DRIVERS = { postgres: onPg, sqlite: onLibsql, mysql: onMysql };
const TABLES = { postgres: pg.pgTable, sqlite: lite.sqliteTable, mysql: my.mysqlTable };

const COLUMNS = {
  postgres: {
    string: pg.text,
    int: pg.integer,
    bigint: () => pg.bigint({ mode: 'bigint' }),
    number: pg.doublePrecision,
    boolean: pg.boolean,
    date: () => pg.timestamp({ withTimezone: true, precision: 3 }),
    uuid: pg.uuid,
    enum: pg.pgEnum('State', STATES),
  },
  sqlite: {
    string: lite.text,
    int: lite.integer,
    // Drizzle 1.0 reads its own `integer` as a number.
    bigint: lite.customType({ dataType: () => 'integer' }),
    number: lite.real,
    boolean: () => lite.integer({ mode: 'boolean' }),
    date: () => lite.integer({ mode: 'timestamp_ms' }),
    uuid: lite.text,
    enum: () => lite.text({ enum: STATES }),
  },
  mysql: {
    string: () => my.varchar({ length: 99 }),
    int: my.int,
    bigint: () => my.bigint({ mode: 'bigint' }),
    number: my.double,
    boolean: my.boolean,
    date: () => my.datetime({ fsp: 3 }),
    uuid: () => my.char({ length: 36 }),
    enum: () => my.varchar({ length: 9, enum: STATES }),
  },
};

/** Drizzle's two ways to query. */
export function viaDrizzle(db, dialect, name) {
  const schema = mapValues(ENTITIES, ({ columns, lists = {} }, entity) =>
    TABLES[dialect](entity, {
      ...mapValues(columns, (kind) => COLUMNS[dialect][kind]()),
      ...(dialect === 'postgres' && mapValues(lists, (kind) => COLUMNS.postgres[kind]().array())),
    }),
  );
  const orm = (name === 'PGlite' ? onPglite : DRIVERS[dialect])(drizzleConfig(db.client, schema));
  const select = (filter) => {
    const table = schema[filter.entity];
    return orm.select({ id: table.id }).from(table).where(toDrizzle(filter, schema));
  };
  const findMany = (filter) =>
    orm.query[filter.entity].findMany({ columns: { id: true }, where: toDrizzle(filter, schema) });
  return { 'Drizzle select': { select }, 'Drizzle findMany': { select: findMany } };
}
