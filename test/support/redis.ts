import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';
import { folder } from './folder.js';
import { freePort } from './freePort.js';
import { needs } from './needs.js';

export const hasRedis = needs(
  spawnSync('redis-server', ['--version']).status === 0,
  'redis-server',
);

/** A Redis server of the test's own. It starts from the last SAVE, if there was one. */
export async function startRedis(...extraArgs) {
  const [port, dir] = [await freePort(), folder()];
  const url = `redis://127.0.0.1:${port}`;
  let server;

  async function start() {
    const args = ['--bind', '127.0.0.1', '--port', port, '--dir', dir, '--save', '', ...extraArgs];
    server = spawn('redis-server', args.map(String), { stdio: ['ignore', 'pipe', 'inherit'] });
    await new Promise((resolve, reject) => {
      server.once('exit', () => reject(new Error('redis-server did not start.')));
      server.stdout.on('data', (text) => /ready to accept/i.test(text) && resolve());
    });
  }
  async function stop() {
    if (server.kill('SIGKILL')) await once(server, 'exit');
  }
  async function command(name, ...args) {
    const client = new Redis(url, { enableReadyCheck: false });
    return client.callBuffer(name, ...args).finally(() => client.disconnect());
  }

  await start();
  onTestFinished(stop);
  return { url, port, start, stop, command, signal: (name) => server.kill(name) };
}

/** One address before several servers. Moving it leaves open connections where they are. */
export async function startEndpoint(first) {
  let target = first;
  const sockets = [];
  const server = createServer((near) => {
    const far = connect(target.port, '127.0.0.1');
    sockets.push(near, far);
    near.on('error', () => far.destroy()).pipe(far);
    far.on('error', () => near.destroy()).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { url: `redis://127.0.0.1:${server.address().port}`, moveTo: (next) => (target = next) };
}
