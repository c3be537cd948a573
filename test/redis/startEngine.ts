import { redisInvalidation } from 'fieldgate/redis';
import { expect, onTestFinished, vi } from 'vitest';
import { setup } from '../fixtures/setup.js';

export const KEY = 'fieldgate:invalidations';
export const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

/** One of several engines on the same rows and the same Redis. */
export async function startEngine(docs, redis, start = setup) {
  const server = await start({
    sdl: `type Query {
        doc(id: ID = 1): Int @customAccess(check: "open", entity: "Doc")
        other(id: ID = 1): Int @customAccess(check: "other", entity: "Doc")
        plain: Int @permission(all: ["read"]) @customAccess(check: "other")
      }
      type Mutation { shut(id: ID = 1): Int @public @invalidates(entity: "Doc") }`,
    resolvers: { Mutation: { shut: () => Number((docs.rows[0].open = false)) } },
    entities: { Doc: docs.entity },
    checks: { open: ({ entity }) => entity.open, other: () => true },
    invalidation: redisInvalidation({ timeout: 1000, ...redis }),
  });
  onTestFinished(() => server.access.close());
  const may = async () => !(await server.run('{ doc }')).errors;
  const isCaching = () =>
    eventually(async () => {
      await may();
      const { hits } = server.access.stats();
      await may();
      expect(server.access.stats().hits).toBe(hits + 1);
    });
  return { ...server, may, isCaching };
}
