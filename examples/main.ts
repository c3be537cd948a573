import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { yamlRoleStore } from 'fieldgate';
import { postgresRoleStore } from 'fieldgate/postgres';
import { redisInvalidation } from 'fieldgate/redis';
import { createExampleAccess } from './createExampleAccess.js';
import { createServer } from './createServer.js';
import { Database } from './Database.js';
import { ACCOUNTS } from './stories.js';
import { signToken } from './tokens.js';

const { PORT, FIELDGATE_CONFIG, REDIS_URL, DATABASE_URL, INIT_CWD = '.' } = process.env;

function curlLine(url: string, token?: string): string {
  const body = JSON.stringify({ query: '{ things { id name canEdit } permissions { granted } }' });
  const auth = token ? ` -H 'authorization: Bearer ${token}'` : '';
  return `curl ${url} -H 'content-type: application/json' -d '${body}'${auth}`;
}

/** Like the rows, changed roles last until the example stops. */
function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'fieldgate-example-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());
  return folder;
}

async function main(): Promise<void> {
  const config = [fileURLToPath(new URL('config', import.meta.url))];
  if (FIELDGATE_CONFIG) config.push(resolve(INIT_CWD, FIELDGATE_CONFIG));

  const db = await Database.open();
  const access = await createExampleAccess(db, {
    config,
    roleStore: DATABASE_URL
      ? postgresRoleStore({ url: DATABASE_URL, prefix: 'fieldgate_example_' })
      : yamlRoleStore(temporaryFolder()),
    invalidation: REDIS_URL
      ? redisInvalidation({ url: REDIS_URL, prefix: 'fieldgate-example:' })
      : undefined,
  });
  const server = await createServer(db, access);
  await once(server.listen(Number(PORT || 4000), '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`;

  const lines = [`# anonymous\n${curlLine(url)}`];
  for (const [id, roles] of Object.entries(ACCOUNTS)) {
    lines.push(`# ${id}\n${curlLine(url, await signToken(id, roles))}`);
  }
  if (FIELDGATE_CONFIG) {
    lines.push(
      `# Loaded ${FIELDGATE_CONFIG} (${access.problems.length} warnings). A token per role:`,
    );
    for (const { id } of access.roles.list().filter((role) => role.id !== 'anonymous')) {
      lines.push(`${id}: ${await signToken(`role-${id}`, [id])}`);
    }
  }
  const page = new URL(`/permissions#token=${await signToken('admin', ACCOUNTS.admin)}`, url);
  lines.push(`The permissions page, signed in as admin: ${page}`);
  console.log(`${lines.join('\n\n')}\n\nGraphiQL, with a tab for each story: ${url}`);
}

main().catch((error: NodeJS.ErrnoException) => {
  console.error(error.code === 'EADDRINUSE' ? `${error.message}. Set PORT.` : error.message);
  process.exit(1);
});
