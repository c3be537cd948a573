import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { createClient } from '@libsql/client';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { isMariadbInstalled, startMariadb } from './mariadb.js';
import { needs } from './needs.js';
import { isPostgresInstalled, startPostgres } from './postgres.js';

export interface Database {
  /** The driver's own PGlite, pool or client, for an ORM to wrap. */
  client: unknown;
  /** PGlite has none. */
  url?: string;
  /** Runs one statement, with the dialect's placeholders. Gives the rows as the driver reads them. */
  query(text: string, values?: readonly unknown[]): Promise<Record<string, unknown>[]>;
  /** Ends the connections, stops the server and deletes the data. */
  close(): Promise<void>;
}

async function openPglite(): Promise<Database> {
  const client = await PGlite.create();
  return {
    client,
    query: async (text, values) => (await client.query(text, values)).rows,
    close: () => client.close(),
  };
}

async function openPostgres(): Promise<Database> {
  const { url, remove } = await startPostgres();
  const client = new pg.Pool({ connectionString: url });
  // The pool's `end` does not wait for its sockets, so one may still hear the server stop.
  client.on('error', () => {});
  return {
    client,
    url,
    query: async (text, values) => (await client.query(text, values)).rows,
    close: () => client.end().finally(remove),
  };
}

async function openSqlite(): Promise<Database> {
  const root = mkdtempSync(join(tmpdir(), 'fieldgate-'));
  const url = `file:${join(root, 'app.db')}`;
  // By default the driver throws on an integer past 2^53.
  const client = createClient({ url, intMode: 'bigint' });
  await client.execute('pragma synchronous = off');
  return {
    client,
    url,
    query: async (sql, args = []) =>
      (await client.execute({ sql, args })).rows.map((row) => ({ ...row })),
    close: async () => (client.close(), rmSync(root, { recursive: true })),
  };
}

async function openMariadb(): Promise<Database> {
  const { url, remove } = await startMariadb();
  // By default the driver rounds an integer past 2^53, and reads times in the machine's zone.
  const client = mysql.createPool({ uri: url, supportBigNumbers: true, timezone: 'Z' });
  return {
    client,
    url,
    query: async (text, values) => (await client.query(text, values))[0],
    close: () => client.end().finally(remove),
  };
}

/** The databases on this machine, for `describe.each`. Each `open()` gives a new, empty one. */
export const databases = [
  { name: 'PGlite', dialect: 'postgres', open: openPglite },
  needs(isPostgresInstalled, 'PostgreSQL') && {
    name: 'PostgreSQL',
    dialect: 'postgres',
    open: openPostgres,
  },
  { name: 'SQLite', dialect: 'sqlite', open: openSqlite },
  needs(isMariadbInstalled, 'MariaDB') && { name: 'MariaDB', dialect: 'mysql', open: openMariadb },
].filter(Boolean);
