import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { yamlRoleStore } from 'fieldgate';
import { postgresRoleStore } from 'fieldgate/postgres';
import { redisInvalidation } from 'fieldgate/redis';
import { addTrackerRoles, grantAddTasks, predatesTracker } from './addTrackerRoles.js';
import { bugReminders } from './bugReminders.js';
import { createServer } from './createServer.js';
import { createTrackerAccess } from './createTrackerAccess.js';
import { openDatabase } from './openDatabase.js';
import { ACCOUNTS } from './stories.js';
import { signToken } from './tokens.js';

const { PORT, FIELDGATE_CONFIG, REDIS_URL, DATABASE_URL, INIT_CWD = '.' } = process.env;

function curlLine(url: string, token?: string): string {
  const body = JSON.stringify({
    query: '{ tasks { total nodes { id title canEdit } } permissions { granted } }',
  });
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

  const db = await openDatabase(DATABASE_URL);
  const access = await createTrackerAccess(db, {
    config,
    // A folder of your own may have notices, and is still served.
    failOnNotices: !FIELDGATE_CONFIG,
    roleStore: DATABASE_URL
      ? postgresRoleStore({ url: DATABASE_URL, prefix: 'fieldgate_example_' })
      : yamlRoleStore(temporaryFolder()),
    invalidation: REDIS_URL
      ? redisInvalidation({ url: REDIS_URL, prefix: 'fieldgate-example:' })
      : undefined,
  });
  if (DATABASE_URL && (await predatesTracker(db))) {
    // An engine with no store has the roles of the files.
    await addTrackerRoles(access, (await createTrackerAccess(db, { config })).roles.list());
  }
  if (DATABASE_URL) await grantAddTasks(access, db);
  const server = await createServer(db, access);
  await once(server.listen(Number(PORT || 4000), '127.0.0.1'), 'listening');
  const address = server.address();
  const url = `http://127.0.0.1:${typeof address === 'object' ? address?.port : PORT}/graphql`;

  const lines = [`# anonymous\n${curlLine(url)}`];
  for (const [name, claims] of Object.entries(ACCOUNTS)) {
    lines.push(`# ${name}\n${curlLine(url, await signToken(claims))}`);
  }
  if (FIELDGATE_CONFIG) {
    lines.push(
      `# Loaded ${FIELDGATE_CONFIG} (${access.problems.length} warnings). A token per site role:`,
    );
    for (const { id, groupType } of access.roles.list()) {
      if (id === 'anonymous' || groupType) continue;
      lines.push(`${id}: ${await signToken({ sub: `role-${id}`, roles: [id] })}`);
    }
  }
  const notes = `curl ${new URL('/tasks/1/notes', url)}`;
  const developer = `-H 'authorization: Bearer ${await signToken(ACCOUNTS.developer)}'`;
  lines.push(`# A REST route under the same rules, as the developer\n${notes} ${developer}`);
  // Your scheduler would run it each night.
  lines.push(['# A job under the same rules', ...(await bugReminders(db, access))].join('\n'));
  const page = new URL(`/permissions#token=${await signToken(ACCOUNTS.admin)}`, url);
  lines.push(`The permissions page, signed in as admin: ${page}`);
  console.log(`${lines.join('\n\n')}\n\nGraphiQL, with a tab for each story: ${url}`);
}

main().catch((error: NodeJS.ErrnoException) => {
  console.error(
    error.code === 'EADDRINUSE' ? `${error.message}. Set PORT.` : error.message || error,
  );
  process.exit(1);
});
