import { withTimeout } from '../support/maybePromise.js';
import { isObject, toError } from '../support/values.js';

/** The part of a `pg` pool that is used. */
export interface Pool {
  connect(): Promise<{
    query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
    release(destroy?: boolean): void;
    on(event: 'error', listener: () => void): unknown;
    off(event: 'error', listener: () => void): unknown;
  }>;
}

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
    const client = await this.#takeConnection();
    let isBroken = false;
    const query: Query = async <Row>(text: string, ...values: unknown[]) => {
      isBroken = true;
      const { rows } = await withTimeout(client.query(text, values), this.timeout, 'PostgreSQL');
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

  async #takeConnection(): ReturnType<Pool['connect']> {
    const size = this.end ? undefined : sizeIfFull(this.pool);
    const connecting = this.pool.connect();
    try {
      return await withTimeout(connecting, this.timeout, 'PostgreSQL');
    } catch (cause) {
      connecting.then((late) => late.release(), ignore);
      // The second is the pool's own `connectionTimeoutMillis`.
      const isLate = /did not answer in|timeout exceeded/.test(toError(cause).message);
      if (!isLate || size === undefined) throw cause;
      throw new Error(
        `The "pool" is exhausted: none of its connections (max: ${size}) came free in time. ` +
          'Requests that hold one may be waiting for a guard, which needs another. ' +
          'Give the role store a "url", or a pool of its own.',
        { cause },
      );
    }
  }
}

/** Those who already wait get the idle connections first. */
function sizeIfFull(pool: unknown): number | undefined {
  if (!isObject(pool) || !isObject(pool.options)) return undefined;
  const { totalCount, idleCount, waitingCount, options } = pool;
  const max = Number(options.max);
  return Number(totalCount) - Number(idleCount) + Number(waitingCount) >= max ? max : undefined;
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
