import { Redis } from 'ioredis';
import type { Invalidation } from '../cache/InvalidationLog.js';
import { A_COUNT, A_TIMEOUT, assertOptions, type OptionRule } from '../support/assertOptions.js';
import { isObject } from '../support/values.js';
import { isFromReplica } from './explainFailure.js';
import { RedisChannel } from './RedisChannel.js';
import { type RedisClient, RedisLog } from './RedisLog.js';

export interface RedisInvalidationOptions {
  /** A `redis://` or `rediss://` URL. */
  url?: string | undefined;
  /** An ioredis client of your own, in place of `url`. It is yours to close. */
  client?: RedisClient;
  /** Keeps applications on one server apart. The default is `fieldgate:`. */
  prefix?: string;
  /** The longest wait for Redis, in milliseconds. The default is 500. */
  timeout?: number;
  /** About how many invalidations Redis keeps. The default is 10,000. */
  maxEntries?: number;
}

const OPTIONS: Record<keyof RedisInvalidationOptions, OptionRule> = {
  url: ['a redis:// or rediss:// URL', (v) => /^rediss?:\/\//.test(`${v}`) && URL.canParse(`${v}`)],
  client: [
    'an ioredis client',
    (v) => isObject(v) && typeof v.xadd === 'function' && 'status' in v,
  ],
  prefix: ['a string', (value) => typeof value === 'string'],
  timeout: A_TIMEOUT,
  maxEntries: A_COUNT,
};

/** Shares invalidations between processes. Give it to `createAccess` as `invalidation`. */
export function redisInvalidation(options: RedisInvalidationOptions): Invalidation {
  assertOptions('redisInvalidation', options, OPTIONS);
  const { url, prefix = 'fieldgate:', timeout = 500, maxEntries = 10_000 } = options;
  if (Boolean(url) === Boolean(options.client)) {
    throw new TypeError('redisInvalidation: give either "url" or "client".');
  }
  return {
    open(target, logger) {
      const own = url ? connect(url, timeout) : undefined;
      const client = own ?? (options.client as RedisClient);
      const log = new RedisLog(client, `${prefix}invalidations`, maxEntries, target);
      return new RedisChannel(client, log, timeout, logger, () => own?.disconnect());
    },
  };
}

function connect(url: string, timeout: number): Redis {
  const client = new Redis(url, {
    // The channel does its own waiting and retrying.
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    retryStrategy: (attempt) => Math.min(attempt * 50, 500),
    // A connection that has gone silent is replaced, not waited for.
    socketTimeout: Math.max(timeout * 4, 2000),
    disconnectTimeout: 100,
    // A failover can leave the connection open, while the address now leads to the new primary.
    reconnectOnError: isFromReplica,
    // That check needs INFO. The channel's first read shows as much.
    enableReadyCheck: false,
  });
  // The channel logs errors until it closes. Without a listener, ioredis would print later ones.
  client.on('error', () => undefined);
  return client;
}
