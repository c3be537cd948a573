import { spawn, spawnSync } from 'node:child_process';
import { freePort } from './freePort.js';

/** Gives nothing if `redis-server` is not installed. */
export async function startRedis() {
  if (spawnSync('redis-server', ['--version']).status !== 0) return undefined;
  const port = await freePort();
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '']);
  process.on('exit', () => server.kill());
  await new Promise((resolve, reject) => {
    server.once('exit', () => reject(new Error('redis-server did not start.')));
    server.stdout.on('data', (text) => /ready to accept/i.test(text) && resolve());
  });
  return { url: `redis://127.0.0.1:${port}`, stop: () => server.kill() };
}
