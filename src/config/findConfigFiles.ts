import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Problems } from '../policy/problems.js';

export type RoleFile = { readonly file: string; readonly id: string; readonly isGroup: boolean } & (
  { readonly kind: 'role' } | { readonly kind: 'translation'; readonly language: string }
);

export type ConfigFile =
  | RoleFile
  | ({ readonly file: string } & (
      | { readonly kind: 'permissions'; readonly provider: string; readonly isGroup: boolean }
      | { readonly kind: 'group type'; readonly id: string }
      | { readonly kind: 'rules'; readonly isBare: boolean }
    ));

export function isRoleFile(found: ConfigFile): found is RoleFile {
  return found.kind === 'role' || found.kind === 'translation';
}

/** Equal for two files that define the same role, or translate it into the same language. */
export function roleFileKey(named: { id: string; isGroup: boolean; language?: string }): string {
  return [named.isGroup ? 'group' : 'user', named.id, named.language ?? ''].join('/');
}

export interface FoundFiles {
  readonly folder: string;
  /** Those that Fieldgate reads, in path order, each once however it is linked. */
  readonly files: readonly ConfigFile[];
  /** The paths of the rest. */
  readonly others: readonly string[];
}

// Kubernetes keeps a ConfigMap's files in `..data` and links to each; `._` and `.#` are the
// side files of macOS and Emacs.
const PASSED_OVER = /^(node_modules$|\.git$|\.[._#])/;

const BACKUP = /(~|\.(bak|orig))$/;

/** Without `withGroups`, the files of Drupal's Group module are among the others. */
export async function findConfigFiles(
  folder: string,
  problems: Problems,
  withGroups: boolean,
): Promise<FoundFiles> {
  const others: string[] = [];
  const found: ConfigFile[] = [];
  const seen = new Set<string>();
  const isNew = (key: string): boolean => !seen.has(key) && Boolean(seen.add(key));

  async function walk(directory: string, depth: number): Promise<void> {
    let entries;
    try {
      if (!isNew(await realpath(directory))) return;
      entries = await readdir(directory, { withFileTypes: true });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const cause = code === 'ENOENT' ? 'it does not exist' : message;
      return problems.error({ file: directory }, `Cannot read the config folder: ${cause}.`);
    }
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (PASSED_OVER.test(entry.name)) continue;
      const path = join(directory, entry.name);
      const target = entry.isSymbolicLink() ? await stat(path).catch(() => entry) : entry;
      if (target.isDirectory()) {
        await walk(path, depth + 1);
        continue;
      }
      const file = classify(path, depth, withGroups);
      if (!file) others.push(path);
      // A broken link is kept, to be reported when it is read: it may have held rules.
      if (file && isNew(join(await realpath(path).catch(() => path), entry.name))) found.push(file);
    }
  }

  await walk(folder, 0);
  const read = new Set(found.map(({ file }) => file));
  const isBackup = (path: string): boolean => read.has(path.replace(BACKUP, ''));
  return { folder, files: found, others: others.filter((path) => !isBackup(path)) };
}

function classify(file: string, depth: number, withGroups: boolean): ConfigFile | undefined {
  const stem = /^(.+)\.ya?ml$/i.exec(basename(file).normalize())?.[1];
  if (stem === undefined) return undefined;
  const prefixes = ['user.role.', ...(withGroups ? ['group.role.', 'group.type.'] : [])];
  const prefix = prefixes.find((each) => stem.startsWith(each));
  const id = stem.slice(prefix?.length);
  // An id has no dot, but may well be "access" or "permissions".
  const isId = prefix !== undefined && /^[^.]+$/.test(id);
  if (!isId && /(^|\.)access$/i.test(stem))
    return { kind: 'rules', file, isBare: !stem.includes('.') };
  if (!isId && /\.permissions$/i.test(stem)) {
    const owner = stem.slice(0, -'.permissions'.length);
    const provider = owner.replace(/\.group$/, '');
    const isGroup = provider !== owner;
    return isGroup && !withGroups ? undefined : { kind: 'permissions', file, provider, isGroup };
  }
  if (prefix === undefined) return undefined;
  const language = basename(dirname(file));
  // Drupal's own `language` module has an ordinary config folder.
  const isTranslation =
    depth >= 2 && basename(dirname(dirname(file))) === 'language' && language !== 'config';
  if (prefix === 'group.type.') return isTranslation ? undefined : { kind: 'group type', file, id };
  const named = { file, id, isGroup: prefix === 'group.role.' };
  return isTranslation ? { kind: 'translation', ...named, language } : { kind: 'role', ...named };
}
