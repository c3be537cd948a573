import { setImmediate } from 'node:timers/promises';

/** Makes an application's delays, and so knows when nothing of an operation is left to happen. */
export class Timeline {
  #pending = 0;

  after(delay, produce) {
    return delay ? this.#wait(delay).then(produce) : produce();
  }

  async #wait({ turns, ticks }) {
    this.#pending++;
    for (let turn = 0; turn < turns; turn++) await setImmediate();
    for (let tick = 0; tick < ticks; tick++) await null;
    this.#pending--;
  }

  /** The result of `run`, and the messages of the rejections that would have ended the process. */
  async watch(run) {
    const unhandled = [];
    const collect = (reason) => unhandled.push(reason?.message ?? String(reason));
    const listeners = process.listeners('unhandledRejection');
    const ignore = () => {};
    process.removeAllListeners('unhandledRejection');
    // Node warns of a handler that comes too late, unless something listens for that.
    process.on('unhandledRejection', collect).on('rejectionHandled', ignore);
    try {
      return { result: await run(), unhandled };
    } finally {
      for (let quiet = 0; quiet < 3; quiet = this.#pending > 0 ? 0 : quiet + 1)
        await setImmediate();
      process.off('unhandledRejection', collect).off('rejectionHandled', ignore);
      for (const listener of listeners) process.on('unhandledRejection', listener);
    }
  }
}
