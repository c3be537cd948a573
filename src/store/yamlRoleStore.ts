import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { type GroupTypes, hasType, type PassedOver, withTypes } from '../config/GroupTypes.js';
import { byId, diffRoles } from '../policy/diffRoles.js';
import { groupTypesOfRoles } from '../policy/groupRoles.js';
import type { Notice } from '../policy/problems.js';
import type { Role } from '../policy/Role.js';
import { A_LIST_OF_NAMES } from '../support/assertOptions.js';
import { quote } from '../support/values.js';
import { editRoleFiles } from './editRoleFiles.js';
import { Folder } from './Folder.js';
import { readRoleFolder, type RoleFolder } from './readRoleFolder.js';
import { type OpenStore, type RoleStore, type Stored, withRoles } from './RoleStore.js';

const STATE_FILE = '.fieldgate.json';

/** What a YAML store keeps beside its roles. */
interface State {
  readonly everHeld: readonly string[];
  /** The types of its group roles. Every reader must count their files, whatever its entities. */
  readonly groupTypes: readonly string[];
}

/** Keeps roles as `user.role.<id>.yml` and `group.role.<id>.yml` in a folder. */
export function yamlRoleStore(dir: string | URL): RoleStore {
  if (!(dir instanceof URL) && (typeof dir !== 'string' || dir === '')) {
    throw new TypeError('yamlRoleStore takes a folder.');
  }
  const path = resolve(dir instanceof URL ? fileURLToPath(dir) : dir);
  return {
    kind: 'yaml',
    folder: path,
    async open(seed, _logger, groupTypes = new Set()) {
      const store = new YamlStore(path, groupTypes);
      if (!seed) return store;
      await mkdir(path, { recursive: true });
      await store.change((current) => (store.isEmpty ? seed() : current.roles));
      return store;
    },
  };
}

interface Snapshot {
  readonly stored: Stored;
  readonly state: State | undefined;
  readonly files: RoleFolder;
  /** Those whose files were read. */
  readonly groupTypes: GroupTypes;
}

class YamlStore implements OpenStore {
  isEmpty = true;
  notices: readonly Notice[] = [];
  passedOver: readonly PassedOver[] = [];
  unreadGroupFiles: readonly string[] = [];

  constructor(
    private readonly path: string,
    private readonly groupTypes: GroupTypes,
  ) {}

  async read(): Promise<Stored> {
    return (await Folder.use(this.path, () => this.#snapshot())).stored;
  }

  change(edit: (current: Stored) => readonly Role[]): Promise<Stored> {
    return Folder.use(this.path, (folder) => this.#change(folder, edit));
  }

  async close(): Promise<void> {
    // It holds nothing open.
  }

  /** Reads the files first, so that no edit by hand or by another process is written over. */
  async #change(folder: Folder, edit: (current: Stored) => readonly Role[]): Promise<Stored> {
    const snapshot = await this.#snapshot();
    const { stored: current, state } = snapshot;
    const next = withRoles(current, edit(current));
    const groupTypes = groupTypesOfRoles(next.roles);
    const files = await this.#filesWith(groupTypes, snapshot);
    const [before, after] = [byId(this.isEmpty ? [] : current.roles), byId(next.roles)];
    const edits = diffRoles(before.values(), after.values()).flatMap(({ role: id }) =>
      editRoleFiles(files, before.get(id), after.get(id)),
    );
    const isStateSame =
      next.everHeld.length === current.everHeld.length &&
      isDeepStrictEqual(groupTypes, state?.groupTypes ?? []);
    if (this.isEmpty || !isStateSame)
      edits.push([STATE_FILE, printState({ everHeld: next.everHeld, groupTypes })]);
    await folder.write(new Map(edits));
    return next;
  }

  async #snapshot(): Promise<Snapshot> {
    const state = await readState(this.path);
    const groupTypes = withTypes(this.groupTypes, state?.groupTypes ?? []);
    const files = await readRoleFolder(this.path, groupTypes);
    this.notices = files.notices;
    this.passedOver = files.passedOver;
    this.unreadGroupFiles = files.unreadGroupFiles;
    this.isEmpty = !files.hasRoles && !state;
    const stored = { roles: files.roles, everHeld: state?.everHeld ?? [] };
    return { stored, state, files, groupTypes };
  }

  /** The first role of a type makes all files of that type count, which must put no other in force. */
  async #filesWith(types: readonly string[], { files, groupTypes }: Snapshot): Promise<RoleFolder> {
    if (types.every((type) => hasType(groupTypes, type))) return files;
    const wider = await readRoleFolder(this.path, withTypes(groupTypes, types));
    const [unread] = diffRoles(files.roles, wider.roles);
    if (!unread) return wider;
    throw new Error(
      `The store's folder has a file for the group role ${quote(unread.role)}, which was not read, and this change would put it in force. Move it away, or give the command --groups.`,
    );
  }
}

async function readState(folder: string): Promise<State | undefined> {
  const file = join(folder, STATE_FILE);
  if (!existsSync(file)) return undefined;
  const state = await readFile(file, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  const [, isNames] = A_LIST_OF_NAMES;
  const groupTypes = state?.format === 1 ? [] : state?.format === 2 && state.groupTypes;
  if (isNames(groupTypes) && isNames(state.everHeld))
    return { everHeld: state.everHeld, groupTypes };
  throw new Error(`${file} is damaged, or was written by a later version of Fieldgate.`);
}

/**
 * Format 2 keeps out a version that knows no group roles. It would export the store without them,
 * give their ids to site roles, and delete the site roles that they name.
 */
function printState({ everHeld, groupTypes }: State): string {
  const state =
    groupTypes.length === 0 ? { format: 1, everHeld } : { format: 2, groupTypes, everHeld };
  return `${JSON.stringify(state, null, 2)}\n`;
}
