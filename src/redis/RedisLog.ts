import { randomUUID } from 'node:crypto';
import type { InvalidationTarget } from '../cache/Invalidation.js';
import { shorten } from '../cache/stableKey.js';
import type { RedisClient } from './RedisClient.js';

/** Tags, or null for everything. */
export type Change = readonly string[] | null;

/** An entry of the stream: its id, then the names and values of its fields. */
type Entry = [id: string, fields: [string, token: string, string, tags: string]];
export type Reply = [server: string, isContinuous: 0 | 1, entries: Entry[]] | typeof UNCHANGED;

/** The server is the same, and the entry that was read last is still its last. */
const UNCHANGED = 'unchanged';

/** A reader that is further behind than this drops its cache instead. */
const MAX_ENTRIES_PER_READ = 1000;

// The log is continuous if the entry that was read last is still there. Its id alone would not show
// that, since a log that was rolled back can reach the same id again, so each entry has a random
// token too. An empty log gets a first entry, for the next read to look for.
const READ = `
local info = redis.pcall('INFO', 'server')
local server = type(info) == 'string' and string.match(info, 'run_id:(%x+)') or ''
local entries = redis.call('XRANGE', KEYS[1], ARGV[1], '+', 'COUNT', ${MAX_ENTRIES_PER_READ})
local first = entries[1]
if first and first[1] == ARGV[1] and first[2][2] == ARGV[2] and #entries < ${MAX_ENTRIES_PER_READ} then
  if #entries == 1 and server == ARGV[4] then return '${UNCHANGED}' end
  return { server, 1, entries }
end
if not first and redis.call('XLEN', KEYS[1]) == 0 then
  redis.call('XADD', KEYS[1], '*', 'token', ARGV[3], 'tags', '[]')
end
return { server, 0, redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1) }`;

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
    await this.client.xadd(this.key, 'MAXLEN', '~', String(this.maxEntries), '*', ...fields);
  }

  fetch(): Promise<Reply> {
    const { id, token, server } = this.#place;
    const reply = this.client.eval(READ, 1, this.key, id, token, this.#newToken(), server);
    return reply as Promise<Reply>;
  }

  /** Takes the reply to the latest `fetch`. */
  apply(reply: Reply): void {
    if (reply === UNCHANGED) return;
    const [server, isContinuous, entries] = reply;
    // Another server, or this one restarted, may hold the entry read last and lack later ones.
    if (isContinuous && server === this.#place.server) {
      for (const entry of entries.slice(1)) this.#record(entry);
    } else {
      this.target.recordEverything();
    }
    const last = entries.at(-1);
    this.#place = last ? { id: last[0], token: last[1][1], server } : NOWHERE;
  }

  /** The next read will drop the cache. */
  losePlace(): void {
    this.#place = NOWHERE;
  }

  #record([, [, token, , json]]: Entry): void {
    if (token?.startsWith(this.#process)) return;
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
