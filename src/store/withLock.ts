import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { toError } from '../support/values.js';

/** After so many milliseconds, a lock's holder is taken to have crashed. */
export const LOCK_LIFETIME = 10_000;

/** Whoever searches a config folder passes over names that start with `.#`. */
const LOCK = /^\.#fieldgate-(\d+)-[\w-]+\.lock$/;

/** The name of the subfolder that is the lock, or why none could be made. */
export type Lock = string | Error;

/**
 * Runs the work while no other store works in the folder. Each makes a subfolder with a name of its
 * own, and holds the lock if it then sees no other. No name is used twice, so whoever removes an
 * expired lock cannot remove a fresh one by mistake.
 *
 * A holder that was only slow loses its subfolder too. `Folder` commits by moving a file out of
 * that subfolder, so such a holder fails, and writes over nothing. No clock has to be right for that.
 */
export async function withLock<T>(folder: string, work: (lock: Lock) => Promise<T>): Promise<T> {
  const remove = (name: string): Promise<void> =>
    rm(join(folder, name), { recursive: true, force: true, maxRetries: 3 });
  for (;;) {
    const own = `.#fieldgate-${Date.now()}-${randomUUID()}.lock`;
    const failure = await mkdir(join(folder, own)).catch(toError);
    // A folder that cannot be written to can still be read.
    if (failure instanceof Error) return work(failure);
    try {
      const locks = (await readdir(folder)).filter((name) => LOCK.test(name));
      if (locks.length === 1 && locks[0] === own) return await work(own);
      for (const name of locks.filter(isExpired)) await remove(name);
    } finally {
      // What was stored must not be reported as failed. A lock that stays expires.
      await remove(own).catch(() => undefined);
    }
    await sleep(Math.random() * 50);
  }
}

function isExpired(name: string): boolean {
  return Math.abs(Date.now() - Number(LOCK.exec(name)?.[1])) > LOCK_LIFETIME;
}
