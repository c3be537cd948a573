import { ENTITIES, STATES } from './world.js';

const COMMON = { int: 'integer', bigint: 'bigint', number: 'double precision', boolean: 'boolean' };
const TYPES = {
  postgres: { ...COMMON, string: 'text', date: 'timestamptz(3)', uuid: 'uuid', enum: '"State"' },
  sqlite: { ...COMMON, string: 'text', date: 'integer', uuid: 'text', enum: 'text' },
  mysql: { ...COMMON, string: 'varchar(99)', date: 'datetime(3)', uuid: 'char(36)', enum: 'varchar(9)' },
};

export const quoteName = (dialect, name) => (dialect === 'mysql' ? `\`${name}\`` : `"${name}"`);

export const placeholders = (dialect, values) =>
  values.map((_, index) => (dialect === 'postgres' ? `$${index + 1}` : '?')).join(', ');

/** Makes the tables and fills them. SQLite holds a date as milliseconds. Only PostgreSQL has arrays, so the others hold JSON. */
export async function createTables(db, dialect, rows) {
  if (dialect === 'postgres') {
    await db.query(`create type "State" as enum ('${STATES.join("', '")}')`);
    // PGlite must be told that there are arrays of a new type.
    await db.client.refreshArrayTypes?.();
  }
  for (const [entity, { columns, lists = {} }] of Object.entries(ENTITIES)) {
    const table = quoteName(dialect, entity);
    const definitions = Object.entries(columns).map(
      ([name, kind]) => `${quoteName(dialect, name)} ${TYPES[dialect][kind]}`,
    );
    for (const [name, kind] of Object.entries(lists)) {
      const type = dialect === 'postgres' ? `${TYPES.postgres[kind]}[]` : 'text';
      definitions.push(`${quoteName(dialect, name)} ${type}`);
    }
    await db.query(`create table ${table} (${definitions.join(', ')})`);
    for (const row of rows[entity]) {
      const values = Object.keys(columns).map((name) => row[name]);
      for (const name of Object.keys(lists))
        values.push(dialect === 'postgres' ? row[name] : JSON.stringify(row[name]));
      await db.query(`insert into ${table} values (${placeholders(dialect, values)})`, values);
    }
    // Without statistics, PostgreSQL expects large tables and spends seconds compiling queries.
    if (dialect === 'postgres') await db.query(`analyze ${table}`);
  }
}

/** An object with the same keys. */
export const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
