import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { lstat, mkdir, open, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { quote } from '../support/values.js';

const JOURNAL = '.fieldgate-journal.json';

/** A file's path in the folder, and the staged file that replaces it or null to delete it. */
type Step = [file: string, staged: string | null];

/** Changes several files of a folder so that, whatever stops it, all change or none does. */
export class Folder {
  constructor(readonly path: string) {}

  /** New texts by path in the folder. Null deletes. */
  async write(texts: ReadonlyMap<string, string | null>): Promise<void> {
    const steps: Step[] = [];
    const stage = async (file: string, text: string): Promise<string> => {
      const staged = `.fieldgate-${randomUUID()}.tmp`;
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
      return staged;
    };
    try {
      // All that can fill the disk happens before the journal is in place, which is the commit.
      for (const [file, text] of texts) {
        if (text === null) steps.push([file, null]);
        else await stage(file, text);
      }
      if (steps.length === 0) return;
      const journal = await stage(JOURNAL, JSON.stringify({ format: 1, steps }));
      await rename(this.#resolve(journal), this.#resolve(JOURNAL));
    } catch (error) {
      for (const [, staged] of steps) if (staged) await rm(this.#resolve(staged), { force: true });
      throw error;
    }
    await this.finishJournal();
  }

  /** Completes a change that was committed, even by a process that has crashed since. */
  async finishJournal(): Promise<void> {
    const journal = this.#resolve(JOURNAL);
    if (!existsSync(journal)) return;
    await this.#sync();
    const { steps } = JSON.parse(await readFile(journal, 'utf8')) as { steps: Step[] };
    for (const [file, staged] of steps) {
      if (staged === null) await rm(this.#resolve(file), { force: true });
      else if (existsSync(this.#resolve(staged)))
        await rename(this.#resolve(staged), this.#resolve(file));
    }
    await this.#sync();
    await rm(journal);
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
