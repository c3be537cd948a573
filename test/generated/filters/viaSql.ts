import { toKysely } from 'fieldgate/kysely';
import { toSql } from 'fieldgate/sql';
import * as kysely from 'kysely';
import { defaultsOf } from '../../fixtures/databases.js';
import { mapValues, quoteName } from './tables.js';
import { ENTITIES } from './world.js';

function optionsFor(dialect) {
  const tables = mapValues(ENTITIES, (_, table) => ({ table }));
  const inMilliseconds = { encode: (date) => date.getTime() };
  if (dialect === 'sqlite') tables.Item.columns = { due: inMilliseconds, start: inMilliseconds };
  return { dialect, tables };
}

/** As text, since a driver with its default options rounds or refuses an integer past 2^53. */
const idAsText = (dialect) => `cast(id as ${dialect === 'mysql' ? 'char' : 'text'})`;

/** An adapter for each way that the driver runs what `write` makes of a filter. */
function inEachWay(db, name, write) {
  return Object.fromEntries(
    defaultsOf(db).map(([way, run]) => [`${name} by ${way}`, { select: (filter) => run(...write(filter)) }]),
  );
}

export function viaSql(db, dialect) {
  return inEachWay(db, 'SQL', (filter) => {
    const { text, values } = toSql(filter, optionsFor(dialect));
    const table = quoteName(dialect, filter.entity);
    return [`select ${idAsText(dialect)} as id from ${table} where ${text}`, values];
  });
}

const KYSELY = { postgres: 'Postgres', sqlite: 'Sqlite', mysql: 'Mysql' };

/** Kysely has no driver for PGlite or libSQL, so it compiles the query and the database's own runs it. */
export function viaKysely(db, dialect) {
  const builder = new kysely.Kysely({ dialect: new kysely[`${KYSELY[dialect]}Dialect`]({}) });
  const id = kysely.sql.raw(idAsText(dialect)).as('id');
  return inEachWay(db, 'Kysely', (filter) => {
    const where = toKysely(filter, optionsFor(dialect));
    const query = builder.selectFrom(filter.entity).select(id).where(where).compile();
    return [query.sql, [...query.parameters]];
  });
}
