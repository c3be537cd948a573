import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './freePort.js';

const DEBIAN = '/usr/lib/postgresql';

/** A server in a temporary folder. Gives nothing if PostgreSQL is not installed. */
export async function startPostgres() {
  const bin = (existsSync(DEBIAN) ? readdirSync(DEBIAN) : [])
    .map((version) => join(DEBIAN, version, 'bin'))
    .find((path) => existsSync(join(path, 'initdb')));
  if (!bin) return undefined;
  const [root, port] = [mkdtempSync(join(tmpdir(), 'fieldgate-bench-')), await freePort()];
  const data = join(root, 'data');
  // It refuses to run as root.
  const asUser = process.getuid() === 0 ? ['runuser', '-u', 'postgres', '--'] : [];
  if (asUser.length > 0) chmodSync(root, 0o777);
  function run(name, ...args) {
    const [command, ...rest] = [...asUser, join(bin, name), '-D', data, ...args];
    execFileSync(command, rest, { cwd: root, stdio: ['ignore', 'ignore', 'inherit'] });
  }
  function stop() {
    process.off('exit', stop);
    if (existsSync(join(data, 'postmaster.pid'))) run('pg_ctl', 'stop', '-w', '-m', 'immediate');
    rmSync(root, { recursive: true });
  }
  process.on('exit', stop);
  run('initdb', '--auth=trust', '--username=postgres', '--encoding=UTF8', '--no-locale', '-N');
  // Neither a vacuum nor a flush to disk may land in one contender's turn.
  const options = `-h 127.0.0.1 -p ${port} -k ${root} -c autovacuum=off -c fsync=off`;
  run('pg_ctl', 'start', '-w', '-l', join(root, 'log'), '-o', options);
  return { urlOf: (database) => `postgres://postgres@127.0.0.1:${port}/${database}`, stop };
}
