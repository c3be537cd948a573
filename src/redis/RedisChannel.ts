import type { InvalidationChannel } from '../cache/InvalidationLog.js';
import { shorten } from '../cache/stableKey.js';
import type { Logger } from '../support/Logger.js';
import { withTimeout } from '../support/maybePromise.js';
import { SharedRead } from '../support/SharedRead.js';
import { detach } from '../support/values.js';
import { explainFailure, isFromReplica } from './explainFailure.js';
import type { Change, RedisClient, RedisLog } from './RedisLog.js';

const RETRY_MS = 250;
/** Past this, the retry invalidates everything instead. */
const MAX_UNSENT_TAGS = 10_000;
const MAX_CAUSES_PER_OUTAGE = 10;

interface Waiter {
  readonly wake: () => void;
  readonly onClose: ((error: Error) => void) | undefined;
}

/** Keeps to the time-out, and recovers, whatever state the connection is in. */
export class RedisChannel implements InvalidationChannel {
  readonly #reads = new SharedRead(() => this.#read());
  readonly #waiting = new Set<Waiter>();
  /** The causes that have been logged since Redis last worked. */
  readonly #causes = new Set<string>();
  #connection = 0;
  /** While set, operations do not wait for Redis. */
  #isDown = false;
  #isClosed = false;
  #unsent: Set<string> | null = new Set();
  #retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly client: RedisClient,
    private readonly log: RedisLog,
    private readonly timeout: number,
    private readonly logger: Logger,
    private readonly release: () => void,
  ) {
    client.on('ready', this.#onReady);
    client.on('close', this.#onClose);
    client.on('error', this.#logCause);
    if (client.status === 'ready') this.#onReady();
    // The failure comes as a `close` event too.
    else if (client.status === 'wait') client.connect().catch(() => undefined);
  }

  async catchUp(): Promise<boolean> {
    if (this.#isDown || this.#isClosed) return false;
    try {
      // A read keeps to the time-out by itself. Only a wait before it needs another timer.
      const isImmediate = this.client.status === 'ready' && this.#reads.isIdle;
      await (isImmediate
        ? this.#reads.read()
        : this.#whenConnected(() => this.#reads.read(), true));
      return true;
    } catch (error) {
      this.#noteOutage(error);
      return false;
    }
  }

  async publish(tags: readonly string[]): Promise<void> {
    if (this.#isClosed) throw new Error('Cannot publish an invalidation after close().');
    try {
      await this.#whenConnected(() => this.log.append(tags));
    } catch (cause) {
      this.#keepUnsent(tags);
      this.#noteOutage(cause);
      throw new Error(
        'The invalidation holds in this process, but could not be published to others, and will ' +
          `be retried: ${explainFailure(cause)}`,
        { cause },
      );
    }
  }

  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    clearTimeout(this.#retry);
    await this.#sendUnsent().catch((error) =>
      this.logger.error('Closed with invalidations that other processes never got.', error),
    );
    this.client.off('ready', this.#onReady);
    this.client.off('close', this.#onClose);
    this.release();
    this.client.off('error', this.#logCause);
  }

  readonly #onReady = (): void => {
    for (const { wake } of this.#waiting) wake();
    // Waiting for the retry keeps a client that reconnects at each replica from spinning.
    if (!this.#retry) void this.#recover();
  };

  readonly #onClose = (): void => {
    // What answers next may be a replica that lacks the latest entries.
    this.#connection++;
    this.log.losePlace();
    const error = new Error('The connection is closed.');
    this.#noteOutage(error);
    for (const { onClose } of this.#waiting) onClose?.(error);
  };

  /** The first sign of an outage is often only a closed connection, so later causes count too. */
  readonly #logCause = (error: unknown): void => {
    const cause = explainFailure(error);
    if (this.#isClosed || this.#causes.has(cause)) return;
    if (this.#causes.size >= MAX_CAUSES_PER_OUTAGE) return;
    this.#causes.add(cause);
    this.logger.warn(`Redis: ${cause}`);
  };

  async #read(): Promise<void> {
    const connection = this.#connection;
    const reply = await withTimeout(this.log.fetch(), this.timeout, 'Redis');
    if (connection !== this.#connection) throw new Error('The connection was lost.');
    this.log.apply(reply);
  }

  /** One time-out covers both the wait for a connection and the work. */
  async #whenConnected<T>(work: () => Promise<T>, givesUpOnClose = false): Promise<T> {
    if (this.client.status === 'ready') return withTimeout(work(), this.timeout, 'Redis');
    let waiter!: Waiter;
    const connected = new Promise<void>((wake, fail) => {
      this.#waiting.add((waiter = { wake, onClose: givesUpOnClose ? fail : undefined }));
    });
    try {
      return await withTimeout(connected.then(work), this.timeout, 'Redis');
    } finally {
      this.#waiting.delete(waiter);
    }
  }

  #noteOutage(cause: unknown): void {
    if (this.#isClosed) return;
    // If it is promoted again, it may have lost entries that this process never read.
    if (isFromReplica(cause)) this.log.losePlace();
    if (this.#isDown) {
      this.#logCause(cause);
    } else {
      const explained = explainFailure(cause);
      this.#causes.add(explained);
      this.logger.warn(`Deciding afresh, since Redis cannot be used. ${explained}`);
    }
    this.#isDown = true;
    this.#retry ??= setTimeout(() => {
      this.#retry = undefined;
      void this.#recover();
    }, RETRY_MS).unref();
  }

  async #recover(): Promise<void> {
    // Becoming ready calls this again.
    if (this.#isClosed || this.client.status !== 'ready') return;
    try {
      await this.#sendUnsent();
      await this.#reads.read();
      this.#isDown = false;
      this.#causes.clear();
    } catch (error) {
      this.#noteOutage(error);
    }
  }

  async #sendUnsent(): Promise<void> {
    const change: Change = this.#unsent && [...this.#unsent];
    if (change?.length === 0) return;
    this.#unsent = new Set();
    try {
      await this.#whenConnected(() => this.log.append(change));
    } catch (error) {
      this.#keepUnsent(change);
      throw error;
    }
  }

  #keepUnsent(change: Change): void {
    if (!change || (this.#unsent?.size ?? 0) + change.length > MAX_UNSENT_TAGS) this.#unsent = null;
    for (const tag of change ?? []) this.#unsent?.add(detach(shorten(tag)));
  }
}
