import { Redis } from 'ioredis';
import unguarded from './unguarded.js';

/** Unguarded, plus one PING: what a round trip costs. */
export default (world, { redisUrl }) => {
  const client = new Redis(redisUrl);
  return { ...unguarded(world), plugins: [{ onExecute: async () => void (await client.ping()) }] };
};
