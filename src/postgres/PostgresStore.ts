import { randomUUID } from 'node:crypto';
import { byId, diffRoles } from '../policy/diffRoles.js';
import type { Role } from '../policy/Role.js';
import { type OpenStore, type Stored, withRoles } from '../store/RoleStore.js';
import { withTimeout } from '../support/withTimeout.js';

/** The part of a `pg` pool that is used. */
export interface Pool {
  connect(): Promise<{
    query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
    release(destroy?: boolean): void;
    on(event: 'error', listener: () => void): unknown;
    off(event: 'error', listener: () => void): unknown;
  }>;
}

type Query = <Row>(text: string, ...values: unknown[]) => Promise<Row[]>;

interface Settings {
  readonly prefix: string;
  readonly maxStaleness: number;
  readonly timeout: number;
  readonly release: () => Promise<void>;
}

interface StateRow {
  readonly format: number;
  readonly revision: string;
  readonly token: string;
  readonly ever_held: string | null;
  readonly roles: string | null;
}

const FORMAT = 1;
const ignore = (): void => undefined;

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

// One statement, so that the roles are those of the token, and an unchanged policy costs one row.
const READ = `
  select format, revision::text, token,
    case when token is distinct from $1 then ever_held::text end as ever_held,
    case when token is distinct from $1 then (select json_agg(role)::text from {roles}) end as roles
  from {state}`;

export class PostgresStore implements OpenStore {
  readonly shared: NonNullable<OpenStore['shared']>;

  constructor(
    private readonly pool: Pool,
    private readonly settings: Settings,
  ) {
    const { maxStaleness, timeout } = settings;
    const readIfChanged = (token: string | undefined): Promise<Stored | undefined> =>
      this.#connected((query) => read(query, token));
    this.shared = { maxStaleness, timeout, readIfChanged };
  }

  /** Makes the tables and seeds them in one transaction, unless another process has. */
  async setUp(seed: readonly Role[]): Promise<void> {
    const { prefix } = this.settings;
    await this.#inTransaction(async (query) => {
      await query('select pg_advisory_xact_lock(hashtext($1))', `fieldgate ${prefix}`);
      // A query of the catalog sees tables that were made while this waited for the lock.
      const found = await query(
        'select 1 from pg_class where relname = $1 and pg_table_is_visible(oid)',
        `${prefix}state`,
      );
      if (found.length > 0) return;
      for (const table of TABLES) await query(table);
      await query(`insert into {state} values (true, $1, 0, '', '[]')`, FORMAT);
      await write(query, () => seed, undefined);
    });
  }

  read(): Promise<Stored> {
    return this.#connected(read) as Promise<Stored>;
  }

  change(edit: (current: Stored) => readonly Role[], by: string | undefined): Promise<Stored> {
    return this.#inTransaction((query) => write(query, edit, by));
  }

  close(): Promise<void> {
    return this.settings.release();
  }

  #inTransaction<T>(work: (query: Query) => Promise<T>): Promise<T> {
    return this.#connected(async (query) => {
      await query('begin isolation level read committed');
      // A writer that hangs must not hold the lock for good.
      await query(`set local idle_in_transaction_session_timeout = ${this.settings.timeout}`);
      const result = await work(query);
      await query('commit');
      return result;
    });
  }

  async #connected<T>(work: (query: Query) => Promise<T>): Promise<T> {
    const { prefix, timeout } = this.settings;
    const connecting = this.pool.connect();
    const client = await withTimeout(connecting, timeout, 'PostgreSQL').catch((error: unknown) => {
      connecting.then((late) => late.release(), ignore);
      throw error;
    });
    let isBroken = false;
    const query: Query = async <Row>(text: string, ...values: unknown[]) => {
      const sql = text.replace(/\{(state|roles|changes)\}/g, `${prefix}$1`);
      isBroken = true;
      const { rows } = await withTimeout(client.query(sql, values), timeout, 'PostgreSQL');
      isBroken = false;
      return rows as Row[];
    };
    // A connection that breaks between two queries says so by an event, which must have a listener.
    client.on('error', ignore);
    try {
      return await work(query);
    } catch (error) {
      if (!isBroken) await query('rollback').catch(ignore);
      throw error;
    } finally {
      // Closing a connection rolls back whatever it had begun.
      client.release(isBroken);
      if (!isBroken) client.off('error', ignore);
    }
  }
}

async function read(query: Query, knownToken?: string): Promise<Stored | undefined> {
  const [row] = await query<StateRow>(READ, knownToken ?? null);
  if (row?.format !== FORMAT) {
    throw new Error('The role tables are damaged, or were made by a later version of Fieldgate.');
  }
  if (row.ever_held === null) return undefined;
  return {
    roles: JSON.parse(row.roles ?? '[]'),
    everHeld: JSON.parse(row.ever_held),
    version: { revision: Number(row.revision), token: row.token },
  };
}

async function write(
  query: Query,
  edit: (current: Stored) => readonly Role[],
  by: string | undefined,
): Promise<Stored> {
  await query('select 1 from {state} for update');
  const current = (await read(query)) as Required<Stored>;
  const next = withRoles(current, edit(current));
  const changes = diffRoles(current.roles, next.roles);
  if (changes.length === 0) return current;

  const roles = byId(next.roles);
  for (const { role: id } of changes) {
    await query('delete from {roles} where id = $1', id);
    if (roles.has(id))
      await query('insert into {roles} values ($1, $2)', id, JSON.stringify(roles.get(id)));
  }
  const version = { revision: current.version.revision + 1, token: randomUUID() };
  await query(
    'update {state} set revision = $1, token = $2, ever_held = $3',
    version.revision,
    version.token,
    JSON.stringify(next.everHeld),
  );
  await query(
    'insert into {changes} (revision, changed_by, changes) values ($1, $2, $3)',
    version.revision,
    by ?? null,
    JSON.stringify(changes),
  );
  return { ...next, version };
}
