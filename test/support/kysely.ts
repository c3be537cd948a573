import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';

/** Kysely on an open database, since it has no driver of its own for PGlite or libSQL. */
export function kyselyOn(database, dialect, plugins = []) {
  const base = dialect === 'postgres' ? new PostgresDialect({}) : new SqliteDialect({});
  const connection = {
    executeQuery: async ({ sql, parameters }) => ({
      rows: await database.query(sql, [...parameters]),
    }),
  };
  base.createDriver = () => ({
    init: async () => {},
    acquireConnection: async () => connection,
    releaseConnection: async () => {},
  });
  return new Kysely({ dialect: base, plugins });
}
