import { randomUUID } from 'node:crypto';
import { byId, diffRoles } from '../policy/diffRoles.js';
import { groupingOf, isSameKind } from '../policy/groupRoles.js';
import { isGroupRole, type Role } from '../policy/Role.js';
import { type Stored, withRoles } from '../store/RoleStore.js';
import { isObject, quote } from '../support/values.js';
import { type Query, StandbyError, textOf } from './Database.js';

// Every version checks the format with each read, and under the lock before each write. So one that
// knows no group roles stops at the commit that stores the first, and resumes once the last is gone.
const FORMATS = { siteRolesOnly: 1, withGroupRoles: 2 };

// Every function here takes a `Query` from `onTables`, which fills in the tables' names.

// `json` keeps text as it is given. `jsonb` would reorder keys and refuse U+0000.
const TABLES = [
  `create table {state} (
    only_row boolean primary key default true check (only_row),
    format integer not null,
    revision bigint not null,
    token text not null,
    ever_held json not null
  )`,
  'create table {roles} (id text primary key, role json not null)',
  `create table {changes} (
    revision bigint primary key,
    changed_at timestamptz not null default clock_timestamp(),
    changed_by text,
    changes json not null
  )`,
];

// One statement, so that the roles are those of the version, and an unchanged policy costs one row.
// `xmin` is the transaction that wrote a row, so an edit in SQL or a restore is a new version too.
const READ = `
  select format::text, version, pg_is_in_recovery()::text as is_standby,
    case when version is distinct from $1 then ever_held::text end as ever_held,
    case when version is distinct from $1
      then (select json_agg(json_build_array(id, role))::text from {roles}) end as roles
  from {state}, lateral (
    select concat_ws(' ', token, count(*), sum(xmin::text::bigint)) as version from {roles}
  ) as written`;

// The log may reach further than the state, if the roles were restored and the log was kept.
const ADVANCE = `
  update {state} set token = $1, ever_held = $2, format = $3,
    revision = greatest(revision, (select max(revision) from {changes})) + 1`;

type StateRow = Record<'format' | 'version' | 'is_standby' | 'ever_held' | 'roles', unknown>;

/** Each table's name as SQL, with its schema. */
export type Tables = Readonly<Record<'state' | 'roles' | 'changes', string>>;

/** Gives a query in whose text `{state}`, `{roles}` and `{changes}` stand for the tables. */
export function onTables(query: Query, tables: Tables): Query {
  const nameOf = (_match: string, table: keyof Tables): string => tables[table];
  return (text, ...values) => query(text.replace(/\{(state|roles|changes)\}/g, nameOf), ...values);
}

export async function createTables(query: Query): Promise<void> {
  for (const table of TABLES) await query(table);
  await query(`insert into {state} values (true, $1, 0, '', '[]')`, FORMATS.siteRolesOnly);
}

/** Gives nothing if the tables are still at the known version. */
export async function readTables(query: Query): Promise<Stored>;
export async function readTables(query: Query, known?: string): Promise<Stored | undefined>;
export async function readTables(query: Query, known?: string): Promise<Stored | undefined> {
  const [row] = await query<StateRow>(READ, known ?? null);
  if (!row || !Object.values(FORMATS).includes(Number(textOf(row.format)))) {
    throw new Error('The role tables are damaged, or were made by a later version of Fieldgate.');
  }
  if (textOf(row.is_standby) !== 'false') throw new StandbyError();
  if (row.ever_held === null) return undefined;
  const rows: [string, unknown][] = JSON.parse(textOf(row.roles ?? '[]'));
  const roles = rows.map(([id, role]) => readRow(id, role));
  return { roles, everHeld: JSON.parse(textOf(row.ever_held)), version: textOf(row.version) };
}

/** Must be in a transaction. */
export async function writeTables(
  query: Query,
  edit: (current: Stored) => readonly Role[],
  by: string | undefined,
): Promise<Stored> {
  assertStorable(by ?? '', 'The author');
  await query('select 1 from {state} for update');
  const current = await readTables(query);
  const next = withRoles(current, edit(current));
  const changes = diffRoles(current.roles, next.roles);
  if (changes.length === 0) return current;

  const roles = byId(next.roles);
  for (const { role: id, action } of changes) {
    assertStorable(id, "The role's id");
    const role = roles.get(id);
    const json = role && printRow(role);
    // A row that stays is never deleted: the application's own tables may refer to it.
    if (action === 'delete') await query('delete from {roles} where id = $1', id);
    else if (action === 'create') await query('insert into {roles} values ($1, $2)', id, json);
    else await query('update {roles} set role = $2 where id = $1', id, json);
  }
  const format = next.roles.some(isGroupRole) ? FORMATS.withGroupRoles : FORMATS.siteRolesOnly;
  await query(ADVANCE, randomUUID(), JSON.stringify(next.everHeld), format);
  await query(
    'insert into {changes} (revision, changed_by, changes) select revision, $1, $2 from {state}',
    by ?? null,
    JSON.stringify(changes),
  );
  return readTables(query);
}

function assertStorable(text: string, what: string): void {
  if (!/[\0\p{Surrogate}]/u.test(text)) return;
  throw new TypeError(`${what} ${quote(text)} has a character that PostgreSQL cannot hold.`);
}

/**
 * A group role's row has `groupPermissions` in place of `permissions`. A version that knows no
 * group roles then finds it damaged, and does not grant it site-wide, even where a restore or an
 * edit in SQL has left the format at 1.
 */
function printRow(role: Role): string {
  if (!isGroupRole(role)) return JSON.stringify(role);
  const { permissions, ...rest } = role;
  return JSON.stringify({ ...rest, groupPermissions: permissions });
}

function readRow(id: string, row: unknown): Role {
  const role = isObject(row) && 'groupType' in row ? asGroupRole(row) : row;
  if (isRole(role) && role.id === id) return inNormalForm(role);
  throw new Error(`The role tables are damaged: the row ${quote(id)} does not hold that role.`);
}

/** No default is filled in: a row that has lost its `globalRole` must not go to every user. */
function asGroupRole({ groupPermissions, ...rest }: Record<string, unknown>): Role | undefined {
  const role: unknown = { ...rest, permissions: groupPermissions };
  if ('permissions' in rest || !isRole(role)) return undefined;
  const { groupType, globalRole = '' } = role;
  if (typeof groupType !== 'string' || typeof globalRole !== 'string') return undefined;
  const sound = { ...role, globalRole: undefined, ...groupingOf(role, () => undefined) };
  return isSameKind(role, sound) ? role : undefined;
}

/** An edit in SQL can put anything there, and `"isAdmin": "false"` must not make an admin. */
function isRole(value: unknown): value is Role {
  if (!isObject(value)) return false;
  const { label, weight, isAdmin, status, permissions, translations, extra } = value;
  return (
    typeof label === 'string' &&
    typeof weight === 'number' &&
    typeof isAdmin === 'boolean' &&
    typeof status === 'boolean' &&
    Array.isArray(permissions) &&
    permissions.every((name) => typeof name === 'string') &&
    isObject(translations) &&
    isObject(extra)
  );
}

/** A name that an edit in SQL left decomposed could otherwise be neither used nor revoked. */
function inNormalForm(role: Role): Role {
  return { ...role, permissions: [...new Set(role.permissions.map((name) => name.normalize()))] };
}
