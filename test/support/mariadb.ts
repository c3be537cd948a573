import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import mysql from 'mysql2/promise';
import { freePort } from './freePort.js';

const SERVER = '/usr/sbin/mariadbd';

export const isMariadbInstalled = existsSync(SERVER);

/** A MariaDB server of the tests' own. Its default collation ignores case, accents and trailing spaces. */
export async function startMariadb() {
  const [root, port] = [mkdtempSync(join(tmpdir(), 'fieldgate-')), await freePort()];
  const log = join(root, 'log');
  const common = [
    '--no-defaults',
    `--datadir=${join(root, 'data')}`,
    `--tmpdir=${root}`,
    `--user=${userInfo().username}`,
    '--innodb-log-file-size=8M',
    '--innodb-flush-log-at-trx-commit=0',
  ];
  execFileSync(
    'mariadb-install-db',
    [...common, '--auth-root-authentication-method=normal', '--skip-test-db'],
    { stdio: 'ignore' },
  );
  const server = spawn(
    SERVER,
    [
      ...common,
      '--bind-address=127.0.0.1',
      `--port=${port}`,
      `--socket=${join(root, 'socket')}`,
      `--log-error=${log}`,
      // Debian's configuration, which `--no-defaults` skips, sets this too.
      '--character-set-server=utf8mb4',
    ],
    { stdio: 'ignore' },
  );
  const exited = once(server, 'exit');
  const remove = async () => {
    server.kill('SIGKILL');
    await exited;
    rmSync(root, { recursive: true });
  };

  const url = `mysql://root@127.0.0.1:${port}`;
  for (let tries = 0; ; tries++) {
    try {
      const connection = await mysql.createConnection(url);
      await connection.query('create database app').finally(() => connection.end());
      return { url: `${url}/app`, remove };
    } catch (cause) {
      if (server.exitCode === null && tries < 500) await setTimeout(100);
      else {
        const said = existsSync(log) ? readFileSync(log, 'utf8') : '';
        await remove();
        throw new Error(`MariaDB did not start.\n${said}`, { cause });
      }
    }
  }
}
