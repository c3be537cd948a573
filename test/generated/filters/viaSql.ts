import { toKysely } from 'fieldgate/kysely';
import { toSql } from 'fieldgate/sql';
import * as kysely from 'kysely';
import { mapValues, quoteName } from './tables.js';
import { ENTITIES } from './world.js';

function optionsFor(dialect) {
  const tables = mapValues(ENTITIES, (_, table) => ({ table }));
  if (dialect === 'sqlite') tables.Item.columns = { due: { encode: (date) => date.getTime() } };
  return { dialect, tables };
}

export function viaSql(db, dialect) {
  const select = (filter) => {
    const { text, values } = toSql(filter, optionsFor(dialect));
    return db.query(`select id from ${quoteName(dialect, filter.entity)} where ${text}`, values);
  };
  return { select };
}

const KYSELY = { postgres: 'Postgres', sqlite: 'Sqlite', mysql: 'Mysql' };

/** Kysely has no driver for PGlite or libSQL, so it compiles the query and the database's own runs it. */
export function viaKysely(db, dialect) {
  const builder = new kysely.Kysely({ dialect: new kysely[`${KYSELY[dialect]}Dialect`]({}) });
  const select = (filter) => {
    const where = toKysely(filter, optionsFor(dialect));
    const query = builder.selectFrom(filter.entity).select('id').where(where).compile();
    return db.query(query.sql, [...query.parameters]);
  };
  return { select };
}
