import { randomUUID } from 'node:crypto';
import type { InvalidationTarget } from '../cache/InvalidationLog.js';
import { shorten } from '../cache/stableKey.js';
import { isRefusedCommand } from './explainFailure.js';
import { type Entry, parseReply } from './parseReply.js';
import { APPEND, READ } from './scripts.js';

/** The part of an ioredis client that is used. */
export interface RedisClient {
  readonly status: string;
  connect(): Promise<unknown>;
  eval(script: string, keyCount: number, ...args: string[]): Promise<unknown>;
  xadd(key: string, ...args: string[]): Promise<unknown>;
  on(event: 'ready' | 'close' | 'error', listener: (error?: unknown) => void): unknown;
  off(event: 'ready' | 'close' | 'error', listener: (error?: unknown) => void): unknown;
}

/** Tags, or null for everything. */
export type Change = readonly string[] | null;

const NOWHERE = { id: '+', token: '', server: '' };

/** The invalidation log as a Redis stream, and this process's place in it. */
export class RedisLog {
  readonly #process = randomUUID();
  #tokens = 0;
  #place = NOWHERE;

  constructor(
    private readonly client: RedisClient,
    private readonly key: string,
    private readonly maxEntries: number,
    private readonly target: InvalidationTarget,
  ) {}

  async append(change: Change): Promise<void> {
    const tags = JSON.stringify(change && change.map(shorten));
    const fields = ['token', this.#newToken(), 'tags', tags];
    const args = ['MAXLEN', '~', String(this.maxEntries), '*', ...fields];
    try {
      await this.client.eval(APPEND, 1, this.key, ...args);
    } catch (error) {
      if (!isRefusedCommand(error)) throw error;
      // A process that may run no script caches nothing, but others depend on what it publishes.
      await this.client.xadd(this.key, ...args);
    }
  }

  fetch(): Promise<unknown> {
    const { id, token, server } = this.#place;
    return this.client.eval(READ, 1, this.key, id, token, server, this.#newToken());
  }

  /** Takes the reply to the latest `fetch`. */
  apply(fetched: unknown): void {
    const reply = parseReply(fetched);
    if (!reply) return;
    const { server, isContinuous, entries } = reply;
    // Another server, or this one restarted, may hold the entry read last and lack later ones.
    if (isContinuous && server === this.#place.server) {
      for (const entry of entries.slice(1)) this.#record(entry);
    } else {
      this.target.recordEverything();
    }
    const last = entries.at(-1);
    this.#place = last ? { id: last.id, token: last.token, server } : NOWHERE;
  }

  /** The next read will drop the cache. */
  losePlace(): void {
    this.#place = NOWHERE;
  }

  #record({ token, tags: json }: Entry): void {
    if (token.startsWith(this.#process)) return;
    const tags = parseTags(json);
    if (tags) this.target.record(tags);
    else this.target.recordEverything();
  }

  #newToken(): string {
    return `${this.#process}/${++this.#tokens}`;
  }
}

/** What cannot be understood may have meant anything. */
function parseTags(json: string): Change {
  try {
    const tags: unknown = JSON.parse(json);
    return Array.isArray(tags) && tags.every((tag) => typeof tag === 'string') ? tags : null;
  } catch {
    return null;
  }
}
