import { fork, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';

const FLAGS = [
  '--expose-gc',
  // A process must pay for its own collections in its own turn, not in the next one's.
  '--single-threaded-gc',
  // V8 takes the wait for a turn as idleness and shrinks the heap, which can slow a process by half.
  // These keep it as a busy server's is.
  '--min-semi-space-size=16',
  '--no-memory-reducer',
  // By chance, some processes take to making short-lived objects in the old heap, guarded or not, and
  // are then up to three times as slow.
  '--no-allocation-site-pretenuring',
];

// A suspended process cannot notice that this one has ended.
const children = new Set();
process.on('exit', () => children.forEach((child) => child.kill('SIGKILL')));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** A process that has prepared one task. `params.heapMb` limits its heap. */
export async function startWorker(task, params) {
  const child = fork(new URL('worker.js', import.meta.url), {
    env: { ...process.env, NODE_ENV: 'production' },
    execArgv: params?.heapMb ? [...FLAGS, `--max-old-space-size=${params.heapMb}`] : FLAGS,
  });
  children.add(child.once('exit', () => children.delete(child)));
  let isSuspended = false;

  async function inTurn(work) {
    if (isSuspended) child.kill('SIGCONT');
    try {
      return await work();
    } finally {
      if (isSuspended) child.kill('SIGSTOP');
    }
  }

  const send = (message) =>
    new Promise((resolve, reject) => {
      const onExit = () => reject(new Error(`${task} failed with ${JSON.stringify(params)}`));
      child.once('exit', onExit).once('message', ({ value }) => {
        child.off('exit', onExit);
        resolve(value);
      });
      child.send(message);
    });

  /** From now on it runs on the core that the others use, and only in its turns. */
  function takeTurns() {
    // Two virtual cores can differ in speed by half. Without `taskset`, the figures are only noisier.
    spawnSync('taskset', ['-a', '-c', '-p', `${availableParallelism() - 1}`, `${child.pid}`]);
    // Left awake, it would go on marking its heap and compiling during the next one's turn.
    isSuspended = process.platform !== 'win32' && child.kill('SIGSTOP');
  }

  await send(['prepare', task, params]);
  return {
    call: (...message) => inTurn(() => send(message)),
    inTurn,
    takeTurns,
    stop: () => child.kill('SIGKILL'),
  };
}
