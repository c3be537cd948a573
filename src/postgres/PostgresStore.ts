import type { Role } from '../policy/Role.js';
import { RoleChangeError } from '../policy/roleEdits.js';
import type { OpenStore, Seed, Stored } from '../store/RoleStore.js';
import { isObject, quote } from '../support/values.js';
import type { Database, Query } from './Database.js';
import { createTables, hasTables, readTables, writeTables } from './tables.js';

export class PostgresStore implements OpenStore {
  readonly shared: NonNullable<OpenStore['shared']>;
  /** Until it is, a database with no tables is an empty store. After that, it is a damaged one. */
  #isSeeded = false;

  constructor(
    private readonly database: Database,
    maxStaleness: number,
  ) {
    const readIfChanged = (version: string | undefined): Promise<Stored | undefined> =>
      database.read((query) => readTables(query, version));
    this.shared = { maxStaleness, timeout: database.timeout, readIfChanged };
  }

  /** Makes the tables and seeds them in one transaction, unless another process has. */
  async seed(seed: Seed): Promise<void> {
    await this.database.inTransaction(async (query) => {
      if (await this.#createIfMissing(query)) await writeTables(query, seed, undefined);
    });
    this.#isSeeded = true;
  }

  read(): Promise<Stored> {
    return this.database.read(async (query) => {
      const exists = this.#isSeeded || (await hasTables(query, this.database.prefix));
      return exists ? readTables(query) : { roles: [], everHeld: [] };
    });
  }

  change(edit: (current: Stored) => readonly Role[], by: string | undefined): Promise<Stored> {
    return this.database
      .inTransaction(async (query) => {
        if (!this.#isSeeded) await this.#createIfMissing(query);
        return writeTables(query, edit, by);
      })
      .catch(explainReference);
  }

  close(): Promise<void> {
    return this.database.close();
  }

  async #createIfMissing(query: Query): Promise<boolean> {
    const { prefix } = this.database;
    await query('select pg_advisory_xact_lock(hashtext($1))', `fieldgate ${prefix}`);
    if (await hasTables(query, prefix)) return false;
    await createTables(query);
    return true;
  }
}

const FOREIGN_KEY_VIOLATION = '23503';

/** The application's own tables may refer to a role. */
function explainReference(error: unknown): never {
  if (!isObject(error) || error.code !== FOREIGN_KEY_VIOLATION) throw error;
  const message = `A role cannot be deleted while the table ${quote(String(error.table))} refers to it.`;
  throw new RoleChangeError(message, { cause: error });
}
