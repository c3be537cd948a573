import type { Role } from '../policy/Role.js';
import { RoleChangeError } from '../policy/roleEdits.js';
import type { OpenStore, Seed, Stored } from '../store/RoleStore.js';
import type { Logger } from '../support/Logger.js';
import { isObject, quote } from '../support/values.js';
import type { Database, Query } from './Database.js';
import { type Address, locateStore, type Location } from './locateStore.js';
import { createTables, onTables, readTables, type Tables, writeTables } from './tables.js';

export class PostgresStore implements OpenStore {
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
