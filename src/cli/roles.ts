import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { type GroupTypes, withTypes } from '../config/GroupTypes.js';
import type { Engine } from '../engine/Engine.js';
import { byId, diffRoles, type RoleChange } from '../policy/diffRoles.js';
import {
  describeKind,
  findUnknownGlobalRoles,
  groupTypesOfRoles,
  isSameKind,
} from '../policy/groupRoles.js';
import { formatProblem, type Notice } from '../policy/problems.js';
import { BUILT_IN_ROLES, type Role } from '../policy/Role.js';
import type { OpenStore, RoleStore } from '../store/RoleStore.js';
import { yamlRoleStore } from '../store/yamlRoleStore.js';
import { wrapLogger } from '../support/Logger.js';
import { quote } from '../support/values.js';
import { count, lines, type Output, UsageError } from './output.js';

export interface RolesFlags {
  readonly store?: string;
  readonly prefix?: string;
  readonly storeSchema?: string;
  readonly dryRun?: boolean;
  readonly groups?: boolean | undefined;
}

const logger = wrapLogger(console);

const POSTGRES_URL = /^postgres(ql)?:\/\//;

const NEW_STORE = 'There is no store at this URL and prefix yet, so importing makes a new one.';

/** Makes the folder's roles those of the store. */
export function exportRoles(
  folder: string,
  flags: RolesFlags,
  engine: Engine | undefined,
): Promise<Output> {
  return withStore(flags, engine, async (store) => {
    const roles = assertSome((await store.read()).roles, 'the store');
    const [inner, outer] = [folder, flags.store ?? folder].map((path) => resolve(path) + sep) as [
      string,
      string,
    ];
    if (inner !== outer && (inner.startsWith(outer) || outer.startsWith(inner))) {
      throw new UsageError('One folder is inside the other, where its files would count twice.');
    }
    const types = withTypes(typesAskedFor(flags, engine), groupTypesOfRoles(roles));
    const target = await yamlRoleStore(folder).open(() => roles, logger, types);
    const changedKinds = describeChangedKinds((await target.read()).roles, roles);
    await target.change(() => roles, undefined);
    return {
      json: { roles: roles.map(({ id }) => id).sort() },
      text: lines([...changedKinds, `Exported ${count(roles.length, 'role')}.`]),
    };
  });
}

/** Makes the store's roles those of the folder. `show` gets the changes before they are made. */
export function importRoles(
  folder: string,
  flags: RolesFlags,
  engine: Engine | undefined,
  show: (text: string) => void,
): Promise<Output> {
  return withStore(flags, engine, async (store) => {
    const shown = await store.read();
    // Were the files of the store's types left unread, its group roles would be deleted.
    const types = withTypes(typesAskedFor(flags, engine), groupTypesOfRoles(shown.roles));
    const source = await yamlRoleStore(folder).open(undefined, logger, types);
    const roles = assertSome((await source.read()).roles, quote(folder));
    assertImportable(shown.roles, roles);
    const changes = diffRoles(shown.roles, roles);
    const isNew = shown.roles.length === 0;
    const notices = [...(source.notices ?? []), ...noticeUnread(source)];
    show(lines(notices.map((notice) => `notice: ${formatProblem(notice)} [${notice.code}]`)));
    show(lines([...(isNew ? [NEW_STORE] : []), ...changes.flatMap(describe)]));
    if (!flags.dryRun) {
      await store.change(
        (current) => {
          if (diffRoles(shown.roles, current.roles).length === 0) return roles;
          throw new Error('The stored roles changed meanwhile, so nothing was imported.');
        },
        `fieldgate roles import (${process.env.USER ?? process.env.USERNAME ?? 'unknown user'})`,
      );
    }
    const summary = `${flags.dryRun ? 'Would change' : 'Changed'} ${count(changes.length, 'role')}.`;
    return {
      json: { changes, applied: !flags.dryRun, ...(notices.length > 0 && { notices }) },
      text: lines([summary]),
    };
  });
}

function typesAskedFor({ groups }: RolesFlags, engine: Engine | undefined): GroupTypes {
  return groups ? 'all' : new Set(engine?.live.groupTypes.keys());
}

function noticeUnread({ unreadGroupFiles = [] }: OpenStore): Notice[] {
  const [file] = unreadGroupFiles;
  if (file === undefined) return [];
  const message = `Left out ${count(unreadGroupFiles.length, 'group role file')}, such as this. To import every group role, add --groups.`;
  return [{ code: 'unused-group-type', message, file }];
}

function describeChangedKinds(before: readonly Role[], after: readonly Role[]): string[] {
  const old = byId(before);
  return after.flatMap((role) => {
    const was = old.get(role.id);
    if (!was || isSameKind(was, role)) return [];
    return `The role ${quote(role.id)} changes from ${describeKind(was)} to ${describeKind(role)}.`;
  });
}

/** An import may do no more to group roles than `access.roles` may. */
function assertImportable(stored: readonly Role[], roles: readonly Role[]): void {
  const changed = describeChangedKinds(stored, roles);
  if (changed.length > 0) {
    const advice =
      'A role keeps its kind: give the new one another id, or delete the stored one first.';
    throw new Error(`Nothing was imported. ${changed.join(' ')} ${advice}`);
  }
  const [storedIds, unknown] = [byId(stored), findUnknownGlobalRoles(roles)];
  for (const { id, globalRole } of roles) {
    if (!unknown.has(id) || globalRole === undefined || !storedIds.has(globalRole)) continue;
    throw new Error(
      `Nothing was imported. The folder has no site role ${quote(globalRole)}, which the group role ${quote(id)} names.`,
    );
  }
}

/** A wrong path or prefix would otherwise delete every role on the other side. */
function assertSome(roles: readonly Role[], where: string): readonly Role[] {
  if (diffRoles(BUILT_IN_ROLES, roles).some(({ action }) => action !== 'delete')) return roles;
  throw new UsageError(`There are no roles in ${where}.`);
}

async function withStore(
  flags: RolesFlags,
  engine: Engine | undefined,
  work: (store: OpenStore) => Promise<Output>,
): Promise<Output> {
  if (flags.storeSchema !== undefined && !POSTGRES_URL.test(flags.store ?? '')) {
    throw new UsageError('--store-schema needs a postgres:// URL in --store.');
  }
  const store = flags.store
    ? await (
        await storeAt(flags.store, flags)
      ).open(undefined, logger, typesAskedFor(flags, engine))
    : engine?.live.store;
  if (!store)
    throw new UsageError('Give --store, or --access with an engine that has a roleStore.');
  return work(store).finally(() => store.close());
}

async function storeAt(place: string, { prefix, storeSchema }: RolesFlags): Promise<RoleStore> {
  if (POSTGRES_URL.test(place)) {
    const { postgresRoleStore } = await import('../postgres/index.js');
    return postgresRoleStore({ url: place, prefix, schema: storeSchema });
  }
  if (existsSync(place)) return yamlRoleStore(place);
  // It is not repeated: a mistyped URL may hold a password.
  throw new UsageError('--store is neither a folder nor a postgres:// URL.');
}

function describe({ role, action, granted, revoked, set }: RoleChange): string[] {
  return [
    `${action} ${role}`,
    ...Object.entries(set).map(([key, value]) => `  ${key}: ${JSON.stringify(value)}`),
    ...granted.map((name) => `  + ${name}`),
    ...revoked.map((name) => `  - ${name}`),
  ];
}
