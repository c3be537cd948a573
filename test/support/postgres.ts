import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { freePort } from './freePort.js';
import { signal } from './setup.js';

const DEBIAN = '/usr/lib/postgresql';
const bin = (existsSync(DEBIAN) ? readdirSync(DEBIAN) : [])
  .map((version) => join(DEBIAN, version, 'bin'))
  .find((path) => existsSync(join(path, 'initdb')));

export const isPostgresInstalled = bin !== undefined;

/** A PostgreSQL server of the tests' own. */
export async function startPostgres() {
  const [root, port] = [mkdtempSync(join(tmpdir(), 'fieldgate-')), await freePort()];
  // It refuses to run as root.
  const asUser = process.getuid() === 0 ? ['runuser', '-u', 'postgres', '--'] : [];
  if (asUser.length > 0) chmodSync(root, 0o777);
  const run = (name, ...args) => {
    const [command, ...rest] = [...asUser, join(bin, name), '-D', join(root, 'data'), ...args];
    execFileSync(command, rest, { cwd: root, stdio: 'ignore' });
  };
  const start = () =>
    run(
      'pg_ctl',
      'start',
      '-w',
      '-l',
      join(root, 'log'),
      '-o',
      `-h 127.0.0.1 -p ${port} -k ${root}`,
    );
  const stop = () => run('pg_ctl', 'stop', '-w', '-m', 'immediate');
  run(
    'initdb',
    '--auth=trust',
    '--username=postgres',
    '--encoding=UTF8',
    '--no-locale',
    '--no-sync',
  );
  start();
  const remove = () => (stop(), rmSync(root, { recursive: true }));
  const restartAsStandby = () => (
    stop(),
    writeFileSync(join(root, 'data/standby.signal'), ''),
    start()
  );
  const promote = () => run('pg_ctl', 'promote', '-w');
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    start,
    stop,
    remove,
    restartAsStandby,
    promote,
  };
}

/** PGlite behind the interface of a pool that has one connection. */
export async function embeddedPool() {
  const db = await PGlite.create();
  let free = Promise.resolve();
  function connect() {
    const turn = free;
    let release;
    free = new Promise((resolve) => (release = resolve));
    return turn.then(() => ({
      query: (text, values) => db.query(text, values),
      // There is one connection, so in place of ending it, this undoes what it had begun.
      release: (destroy) => (destroy ? void db.query('rollback').then(release) : release()),
      on() {},
      off() {},
    }));
  }
  return { connect, end: () => db.close() };
}

/** A pool that can hold back the answer to its next query. */
export function slowPool(pool) {
  let held;
  async function connect() {
    const client = await pool.connect();
    if (!held) return client;
    const { answered, mayArrive } = held;
    held = undefined;
    async function query(...args) {
      const answer = await client.query(...args).finally(client.release);
      await (answered.fire(), mayArrive.fired);
      return answer;
    }
    return { ...client, query, release() {} };
  }
  return { connect, holdNext: () => (held = { answered: signal(), mayArrive: signal() }) };
}
