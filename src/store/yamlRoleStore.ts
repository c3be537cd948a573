import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findConfigFiles } from '../config/findConfigFiles.js';
import { isNamedLikeRole, noticeStrayFiles } from '../config/noticeStrayFiles.js';
import { isDefault, overriddenDefaults } from '../config/overriddenDefaults.js';
import { parseYaml } from '../config/parseYaml.js';
import { readRoleFile } from '../config/readRole.js';
import { readTextFile } from '../config/readTextFile.js';
import { RoleCollector } from '../config/RoleCollector.js';
import { byId, diffRoles } from '../policy/diffRoles.js';
import { type Notice, Problems } from '../policy/problems.js';
import type { Role } from '../policy/Role.js';
import { A_LIST_OF_NAMES } from '../support/assertOptions.js';
import { own, quote } from '../support/values.js';
import { editYaml } from './editYaml.js';
import { Folder } from './Folder.js';
import { printRole } from './printRole.js';
import { type OpenStore, type RoleStore, type Stored, withRoles } from './RoleStore.js';

const STATE = '.fieldgate.json';

/** Keeps roles as `user.role.<id>.yml` in a folder, for one process. */
export function yamlRoleStore(dir: string | URL): RoleStore {
  if (!(dir instanceof URL) && (typeof dir !== 'string' || dir === '')) {
    throw new TypeError('yamlRoleStore takes a folder.');
  }
  const folder = new Folder(resolve(dir instanceof URL ? fileURLToPath(dir) : dir));
  return {
    kind: 'yaml',
    async open(seed) {
      const store = new YamlStore(folder);
      if (!seed) return store;
      await mkdir(folder.path, { recursive: true });
      await store.change((current) => (store.isEmpty ? seed() : current.roles));
      return store;
    },
  };
}

class YamlStore implements OpenStore {
  isEmpty = true;
  notices: readonly Notice[] = [];
  /** The path of a module's default, by the id of its role. */
  #defaults = new Map<string, string>();
  /** The files as last read, by role and, for translations, by language. A default has no path to write to. */
  #files = new Map<string, { path: string | undefined; text: string }>();

  constructor(private readonly folder: Folder) {}

  async read(): Promise<Stored> {
    await this.folder.finishJournal();
    const problems = new Problems();
    const roles = new RoleCollector(problems);
    this.#files = new Map();
    this.#defaults = new Map();
    const { files, others } = await findConfigFiles(this.folder.path, problems);
    const overridden = overriddenDefaults([{ folder: this.folder.path, files }]);
    for (const found of files) {
      if (found.kind !== 'role' && found.kind !== 'translation') continue;
      const path = relative(this.folder.path, found.file);
      const isOwn = !overridden.has(found) && !isDefault(found, this.folder.path);
      if (!isOwn && found.kind === 'role') this.#defaults.set(found.id, path);
      if (overridden.has(found)) continue;
      const text = await readTextFile(found.file, problems);
      const node = text === undefined ? undefined : parseYaml(text, found.file, problems);
      if (text === undefined || !node) continue;
      if (found.kind === 'role') roles.add(readRoleFile(node, found.id, problems), 0);
      else roles.addTranslation(node, found.id, found.language);
      const key = found.kind === 'role' ? found.id : `${found.id}/${found.language}`;
      this.#files.set(key, { path: isOwn ? path : undefined, text });
    }
    problems.assertNoErrors();
    await noticeStrayFiles(others.filter(isNamedLikeRole), problems);
    this.notices = problems.notices;
    const everHeld = await this.#readState();
    this.isEmpty = roles.placed.size === 0 && !everHeld;
    return { roles: roles.finish(), everHeld: everHeld ?? [] };
  }

  /** Reads the files first, so that an edit made by hand is not written over. */
  async change(edit: (current: Stored) => readonly Role[]): Promise<Stored> {
    const current = await this.read();
    const next = withRoles(current, edit(current));
    const [before, after] = [byId(this.isEmpty ? [] : current.roles), byId(next.roles)];
    const texts = new Map<string, string | null>();
    for (const { role: id } of diffRoles(before.values(), after.values())) {
      this.#editFiles(id, before.get(id), after.get(id), texts);
    }
    if (this.isEmpty || next.everHeld.length !== current.everHeld.length) {
      texts.set(STATE, `${JSON.stringify({ format: 1, everHeld: next.everHeld }, null, 2)}\n`);
    }
    await this.folder.write(texts);
    return next;
  }

  async close(): Promise<void> {
    // It holds nothing open.
  }

  #editFiles(
    id: string,
    before: Role | undefined,
    after: Role | undefined,
    texts: Map<string, string | null>,
  ): void {
    const name = `user.role.${asFileName(id)}.yml`;
    const fallback = this.#defaults.get(id);
    if (!after && fallback) {
      throw new Error(
        `Deleting the role ${quote(id)} would bring back its default, ${quote(fallback)}. Move that file out of the store's folder.`,
      );
    }
    const file = this.#files.get(id);
    const text = after && printRole(after, file && before && { text: file.text, role: before });
    if (text && after) assertReadsBack(text, after);
    if (text !== file?.text) texts.set(file?.path ?? name, text ?? null);

    for (const language of Object.keys({ ...before?.translations, ...after?.translations })) {
      const label = own(after?.translations ?? {}, language);
      if (label === own(before?.translations ?? {}, language)) continue;
      const old = this.#files.get(`${id}/${language}`);
      const path = old?.path ?? join('language', asFileName(language), name);
      if (label === undefined && old && old.path === undefined) {
        // The default stays, so only a file with no label can take its label away.
        if (after) texts.set(path, '{}\n');
        continue;
      }
      texts.set(
        path,
        label === undefined ? null : editYaml(old?.text ?? '', new Map([['label', label]])),
      );
    }
  }

  async #readState(): Promise<string[] | undefined> {
    const file = join(this.folder.path, STATE);
    if (!existsSync(file)) return undefined;
    const state = await readFile(file, 'utf8')
      .then(JSON.parse)
      .catch(() => undefined);
    if (state?.format === 1 && A_LIST_OF_NAMES[1](state.everHeld)) return state.everHeld;
    throw new Error(`${file} is damaged, or was written by a later version of Fieldgate.`);
  }
}

function asFileName(name: string): string {
  if (!/[./\\\p{Cc}]/u.test(name)) return name;
  throw new Error(`${quote(name)} cannot be part of the name of a role's file.`);
}

/** No change may stop the next start-up, or mean something else once it is read. */
function assertReadsBack(text: string, role: Role): void {
  const problems = new Problems();
  const node = parseYaml(text, `user.role.${role.id}.yml`, problems);
  const read = node && readRoleFile(node, role.id, problems).role;
  problems.assertNoErrors();
  if (read && diffRoles([role], [{ ...read, translations: role.translations }]).length === 0)
    return;
  throw new Error(`The role ${quote(role.id)} cannot be written as YAML without changing it.`);
}
