import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate } from 'node:timers/promises';

let task;

const commands = {
  async prepare(name, params) {
    task = await (await import(`./tasks/${name}.js`)).default(params);
  },

  /** Goes on for `count` runs or `ms` milliseconds, whichever ends first. */
  async time({ count, ms }) {
    const began = performance.now();
    let [runs, excluded] = [0, 0];
    do {
      if (task.before) {
        const start = performance.now();
        await task.before();
        excluded += performance.now() - start;
      }
      await task.run();
      // As between real requests. Without it, no WeakRef is ever released, and Yoga makes some.
      if (task.yoga) await setImmediate();
    } while (++runs !== count && (ms === undefined || performance.now() - began < ms));
    return { ms: performance.now() - began - excluded, runs };
  },

  /** What the task saw while it was prepared. */
  findings: () => task.findings,

  /** In MB, with what is held outside the heap for typed arrays. */
  heap() {
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return (heapUsed + arrayBuffers) / 1e6;
  },

  async listen() {
    const server = createServer(task.yoga).listen(0, '127.0.0.1');
    await once(server, 'listening');
    return `http://127.0.0.1:${server.address().port}/graphql`;
  },
};

process.on('message', async ([name, ...args]) =>
  process.send({ value: await commands[name](...args) }),
);
process.on('disconnect', () => process.exit());
