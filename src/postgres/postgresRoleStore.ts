import pg from 'pg';
import type { RoleStore } from '../store/RoleStore.js';
import { A_COUNT, A_TIMEOUT, assertOptions, type OptionRule } from '../support/assertOptions.js';
import type { Logger } from '../support/Logger.js';
import { isObject } from '../support/values.js';
import { Database } from './Database.js';
import type { Pool } from './takeConnection.js';
import { PostgresStore } from './PostgresStore.js';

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
