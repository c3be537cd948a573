import { fork } from 'node:child_process';
import { onTestFinished } from 'vitest';

/** Calls between two processes. Serves `methods` to the other side, and returns a way to call its. */
export function connect(channel, methods) {
  const waiting = new Map();
  let lastId = 0;
  channel.on('message', async ({ id, method, args, value, error }) => {
    if (!method) {
      waiting.get(id)(value, error);
      return waiting.delete(id);
    }
    try {
      channel.send({ id, value: await methods[method](...args) });
    } catch (thrown) {
      channel.send({ id, error: String(thrown) });
    }
  });
  const call =
    (method) =>
    (...args) =>
      new Promise((resolve, reject) => {
        waiting.set(++lastId, (value, error) =>
          error ? reject(new Error(error)) : resolve(value),
        );
        channel.send({ id: lastId, method, args });
      });
  return new Proxy({}, { get: (_, method) => (method === 'then' ? undefined : call(method)) });
}

/** Runs a TypeScript file in a process of its own until the test ends. */
export function startProcess(file, methods = {}) {
  const child = fork(file, { execArgv: ['--import', 'tsx'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, remote: connect(child, methods) };
}
