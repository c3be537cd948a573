import pg from 'pg';
import type { Role } from '../policy/Role.js';
import { RoleChangeError } from '../policy/roleEdits.js';
import type { OpenStore, RoleStore, Seed, Stored } from '../store/RoleStore.js';
import { A_COUNT, A_TIMEOUT, assertOptions, type OptionRule } from '../support/assertOptions.js';
import type { Logger } from '../support/Logger.js';
import { isObject, quote } from '../support/values.js';
import { Database, type Pool, type Query } from './Database.js';
import { type Address, locateStore, type Location } from './locateStore.js';
import { createTables, onTables, readTables, type Tables, writeTables } from './tables.js';

export interface PostgresRoleStoreOptions {
  /** A `postgres://` URL. */
  url?: string | undefined;
  /** A `pg` pool of your own, in place of `url`. It is yours to end. */
  pool?: Pool;
  /** Starts each table's name. The default is `fieldgate_`. */
  prefix?: string;
  /** The schema that holds the tables. It must exist. By default, the `search_path` decides. */
  schema?: string | undefined;
  /** For how many milliseconds a policy is trusted without asking again. The default is 0. */
  maxStaleness?: number;
  /** The longest wait for the database, in milliseconds. The default is 5,000. */
  timeout?: number;
}

const OPTIONS: Record<keyof PostgresRoleStoreOptions, OptionRule> = {
  url: [
    'a postgres:// URL',
    (value) => typeof value === 'string' && /^postgres(ql)?:\/\//.test(value),
  ],
  pool: [
    'a pg Pool, not a Client',
    (v) => isObject(v) && typeof v.connect === 'function' && !('connectionParameters' in v),
  ],
  prefix: [
    'up to 40 of a-z, 0-9 and _, not starting with a digit or pg_',
    (v) => typeof v === 'string' && /^(?!pg_)[a-z_][a-z\d_]{0,39}$/.test(v),
  ],
  schema: [
    "a schema's name, of 1 to 63 bytes",
    (v) => typeof v === 'string' && /^[^\0\p{Surrogate}]+$/u.test(v) && Buffer.byteLength(v) <= 63,
  ],
  maxStaleness: ['a whole number from 0', (value) => value === 0 || A_COUNT[1](value)],
  timeout: A_TIMEOUT,
};

/** Keeps roles in PostgreSQL, for many processes. Give it to `createAccess` as `roleStore`. */
export function postgresRoleStore(options: PostgresRoleStoreOptions): RoleStore {
  assertOptions('postgresRoleStore', options, OPTIONS);
  const { url, pool, schema, prefix = 'fieldgate_', maxStaleness = 0, timeout = 5000 } = options;
  if (Boolean(url) === Boolean(pool))
    throw new TypeError('postgresRoleStore: give either "url" or "pool".');
  return {
    kind: 'postgres',
    async open(seed, logger) {
      const own = url ? connect(url, timeout, logger) : undefined;
      const end = own && (async (): Promise<void> => (own.ending ? undefined : own.end()));
      const database = new Database(own ?? (pool as Pool), timeout, end);
      const store = new PostgresStore(database, { schema, prefix }, maxStaleness, logger);
      try {
        if (seed) await store.seed(seed);
        return store;
      } catch (error) {
        await store.close();
        throw error;
      }
    },
  };
}

function connect(connectionString: string, timeout: number, logger: Logger): pg.Pool {
  // One connection confirms the policy while the other makes a change.
  const pool = new pg.Pool({
    connectionString,
    max: 2,
    connectionTimeoutMillis: timeout,
    keepAlive: true,
  });
  return pool.on('error', ({ message }) => logger.warn(`PostgreSQL: ${message}`));
}

class PostgresStore implements OpenStore {
  readonly shared: NonNullable<OpenStore['shared']>;
  /**
   * Until they are found, a database with no tables is an empty store. After that, it is a damaged
   * one. They are looked for once, so that a connection on which the application has set another
   * `search_path` cannot answer with another store's roles.
   */
  #tables: Tables | undefined;

  constructor(
    private readonly database: Database,
    private readonly address: Address,
    maxStaleness: number,
    private readonly logger: Logger,
  ) {
    const readIfChanged = (version: string | undefined): Promise<Stored | undefined> => {
      const tables = this.#tables;
      if (!tables) return this.read();
      return database.read((query) => readTables(onTables(query, tables), version));
    };
    this.shared = { maxStaleness, timeout: database.timeout, readIfChanged };
  }

  /** Makes the tables and seeds them in one transaction, unless another process has. */
  async seed(seed: Seed): Promise<void> {
    await this.#write(async (query, isNew) => {
      if (isNew) await writeTables(query, seed, undefined);
    });
  }

  read(): Promise<Stored> {
    return this.database.read(async (query) => {
      if (this.#tables) return readTables(onTables(query, this.#tables));
      const location = await locateStore(query, this.address);
      if (!location.exists) return { roles: [], everHeld: [] };
      this.#settleAt(location);
      return readTables(onTables(query, location.tables));
    });
  }

  change(edit: (current: Stored) => readonly Role[], by: string | undefined): Promise<Stored> {
    return this.#write((query) => writeTables(query, edit, by)).catch(explainReference);
  }

  close(): Promise<void> {
    return this.database.close();
  }

  /** Runs `work` in a transaction, which first makes the tables if there are none. */
  async #write<T>(work: (query: Query, isNew: boolean) => Promise<T>): Promise<T> {
    let location: Location | undefined;
    const result = await this.database.inTransaction(async (query) => {
      if (this.#tables) return work(onTables(query, this.#tables), false);
      // Every version takes this same lock, whatever the schema, so that only one process seeds.
      await query('select pg_advisory_xact_lock(hashtext($1))', `fieldgate ${this.address.prefix}`);
      location = await locateStore(query, this.address);
      const located = onTables(query, location.tables);
      if (!location.exists) await createTables(located);
      return work(located, !location.exists);
    });
    if (location) this.#settleAt(location);
    return result;
  }

  #settleAt({ tables, warning }: Location): void {
    if (warning && !this.#tables) this.logger.warn(warning);
    this.#tables ??= tables;
  }
}

const FOREIGN_KEY_VIOLATION = '23503';

/** The application's own tables may refer to a role. */
function explainReference(error: unknown): never {
  if (!isObject(error) || error.code !== FOREIGN_KEY_VIOLATION) throw error;
  const message = `A role cannot be deleted while the table ${quote(String(error.table))} refers to it.`;
  throw new RoleChangeError(message, { cause: error });
}
