import { withTimeout } from '../support/maybePromise.js';
import { type Pool, takeConnection } from './takeConnection.js';

export type Query = <Row>(text: string, ...values: unknown[]) => Promise<Row[]>;
type Work<T> = (query: Query) => Promise<T>;

const ignore = (): void => undefined;

// A writer that hangs must not hold the lock for good, and a change that has returned must outlive
// a crash even where the application's own writes need not.
const LIMITS = `
  select set_config('idle_in_transaction_session_timeout', $1, true),
    set_config('statement_timeout', $1, true),
    case current_setting('synchronous_commit')
      when 'off' then set_config('synchronous_commit', 'on', true)
    end`;

export class StandbyError extends Error {
  constructor() {
    super('The database is a standby, which may lack a revoke. Connect to the primary.');
  }
}

/** Runs queries within the time-out, and leaves no connection in an unknown state. */
export class Database {
  #isFailing = false;
  #isClosed = false;

  constructor(
    private readonly pool: Pool,
    readonly timeout: number,
    /** Set if the pool is the store's own. */
    private readonly end: (() => Promise<void>) | undefined,
  ) {}

  /**
   * For work that only reads. The server goes on waiting for a lock after its client has left, so
   * once a query has failed, reads take the longer way that lets the server give up too.
   */
  read<T>(work: Work<T>): Promise<T> {
    return this.#isFailing ? this.inTransaction(work) : this.#connected(work);
  }

  inTransaction<T>(work: Work<T>): Promise<T> {
    return this.#connected(async (query) => {
      await query('begin isolation level read committed');
      await query(LIMITS, String(this.timeout));
      const result = await work(query);
      await query('commit');
      return result;
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.end?.();
  }

  async #connected<T>(work: Work<T>): Promise<T> {
    if (this.#isClosed) throw new Error('The role store is closed.');
    const { pool, timeout } = this;
    const client = await takeConnection(pool, timeout, !this.end);
    let isBroken = false;
    const query: Query = async <Row>(text: string, ...values: unknown[]) => {
      isBroken = true;
      const { rows } = await withTimeout(client.query(text, values), timeout, 'PostgreSQL');
      isBroken = false;
      return rows as Row[];
    };
    // A connection that breaks between two queries says so by an event, which must have a listener.
    client.on('error', ignore);
    try {
      return await work(query);
    } catch (error) {
      // A connection to a standby would stay in the pool after the address has moved to the primary.
      if (error instanceof StandbyError) isBroken = true;
      if (!isBroken) await query('rollback').catch(ignore);
      throw error;
    } finally {
      this.#isFailing = isBroken;
      // Closing a connection rolls back whatever it had begun.
      client.release(isBroken);
      if (!isBroken) client.off('error', ignore);
    }
  }
}

/** Only text is ever selected, so that a pool's parsers for other types change nothing. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Buffer.isBuffer(value)) return value.toString();
  throw new Error(
    'The "pool" changed a column of type text, as a parser in its "types" can. ' +
      'Give the role store a "url", or a pool that leaves text alone.',
  );
}
