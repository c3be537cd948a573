import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { lstat, mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { quote } from '../support/values.js';
import { type Lock, LOCK_LIFETIME, withLock } from './withLock.js';

const JOURNAL = '.fieldgate-journal.json';
const STAGED = /^\.fieldgate-[\da-f-]{36}\.tmp$/;

/** A file's path in the folder, and the staged file that replaces it or null to delete it. */
type Step = [file: string, staged: string | null];

/** Changes several files of a folder so that, whatever stops it, all change or none does. */
export class Folder {
  private constructor(
    readonly path: string,
    private readonly lock: Lock,
  ) {}

  /** The work has the folder to itself, with what a crash left there finished or cleared away. */
  static use<T>(path: string, work: (folder: Folder) => Promise<T>): Promise<T> {
    return withLock(path, async (lock) => {
      const folder = new Folder(path, lock);
      // Listed first: a file that is staged later may belong to a journal that is not finished.
      const names = lock instanceof Error ? [] : await readdir(path);
      await folder.#finishJournal();
      if (typeof lock === 'string' && names.includes(lock)) await folder.#removeStaged(names);
      return work(folder);
    });
  }

  /** New texts by path in the folder. Null deletes. */
  async write(texts: ReadonlyMap<string, string | null>): Promise<void> {
    if (texts.size === 0) return;
    const journal = this.#inLock(JOURNAL);
    const steps: Step[] = [];
    const stage = async (file: string, text: string, staged: string): Promise<void> => {
      steps.push([file, staged]);
      const old = await lstat(this.#resolve(file)).catch(() => undefined);
      // Replacing the link would leave its target granting what was revoked.
      if (old?.isSymbolicLink())
        throw new Error(`${quote(file)} is a link, which a store does not write to.`);
      await mkdir(dirname(this.#resolve(file)), { recursive: true });
      const handle = await open(this.#resolve(staged), 'wx');
      await handle
        .writeFile(text)
        .then(() => old && handle.chmod(old.mode))
        .then(() => handle.sync())
        .finally(() => handle.close());
    };
    try {
      // All that can fill the disk happens before the journal is in place, which is the commit.
      for (const [file, text] of texts) {
        if (text === null) steps.push([file, null]);
        else await stage(file, text, `.fieldgate-${randomUUID()}.tmp`);
      }
      await stage(JOURNAL, JSON.stringify({ format: 1, steps }), journal);
      await rename(this.#resolve(journal), this.#resolve(JOURNAL));
    } catch (error) {
      for (const [, staged] of steps) if (staged) await rm(this.#resolve(staged), { force: true });
      if (existsSync(dirname(this.#resolve(journal)))) throw error;
      const message = `Nothing was changed: the lock on ${this.path} expired, and another process took it. Try again.`;
      throw new Error(message, { cause: error });
    }
    await this.#finishJournal();
  }

  /** Completes a change that was committed, even by a process that has crashed since. */
  async #finishJournal(): Promise<void> {
    const journal = this.#resolve(JOURNAL);
    if (!existsSync(journal)) return;
    const finished = this.#resolve(this.#inLock('finished'));
    await this.#sync();
    const { steps } = JSON.parse(await readFile(journal, 'utf8')) as { steps: Step[] };
    for (const [file, staged] of steps) {
      if (staged === null) await rm(this.#resolve(file), { force: true });
      else if (existsSync(this.#resolve(staged)))
        await rename(this.#resolve(staged), this.#resolve(file));
    }
    await this.#sync();
    // This fails if the lock is lost, when the journal may be another's.
    await rename(journal, finished);
  }

  /** A young one may be in use by a process of an earlier version, which takes no lock. */
  async #removeStaged(names: readonly string[]): Promise<void> {
    for (const name of names.filter((each) => STAGED.test(each))) {
      const stats = await lstat(this.#resolve(name)).catch(() => undefined);
      if (stats && Date.now() - stats.mtimeMs > LOCK_LIFETIME)
        await rm(this.#resolve(name), { force: true });
    }
  }

  #inLock(name: string): string {
    if (this.lock instanceof Error) throw this.lock;
    return join(this.lock, name);
  }

  #resolve(file: string): string {
    const path = resolve(join(this.path, file));
    if (relative(this.path, path).split(sep)[0] !== '..') return path;
    throw new Error(`${quote(file)} is outside the folder of the role store.`);
  }

  /** Windows cannot open a folder, and needs no sync of one. */
  async #sync(): Promise<void> {
    if (process.platform === 'win32') return;
    const handle = await open(this.path, 'r');
    await handle.sync().finally(() => handle.close());
  }
}
