import { readFileSync } from 'node:fs';
import { PGlite } from '@electric-sql/pglite';
import { drizzle as onServer, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import { drizzle as inProcess, type PgliteDatabase } from 'drizzle-orm/pglite';

export type Database = NodePgDatabase | PgliteDatabase;

/** Without a URL, PostgreSQL runs inside this process and starts afresh each time. */
export async function openDatabase(url: string | undefined): Promise<Database> {
  const setup = readFileSync(new URL('setup.sql', import.meta.url), 'utf8');
  if (!url) {
    const db = inProcess({ client: new PGlite() });
    await db.$client.exec(setup);
    return db;
  }
  const db = onServer(url);
  // Unheard, the loss of an idle connection would end the process.
  db.$client.on('error', (error) => console.error(error.message));
  await db.$client.query(setup);
  return db;
}
