import { postgresRoleStore } from 'fieldgate/postgres';
import { afterAll, expect, it, vi } from 'vitest';
import { startOn, storeCases } from '../store/storeCases.js';
import { embeddedPool } from '../support/postgres.js';
import { signal } from '../support/setup.js';

const pool = await embeddedPool();
afterAll(() => pool.end());
let count = 0;
const newStore = (options) => postgresRoleStore({ pool, prefix: `t${++count}_`, ...options });

async function sql(text) {
  const client = await pool.connect();
  return (await client.query(text).finally(client.release)).rows;
}

storeCases(newStore);

it('records who changed what, and when', async () => {
  const { roles } = await startOn(newStore({ prefix: 'log_' }));
  await roles.revoke('editor', ['read'], { by: 'ann' });
  expect((await sql('select * from log_changes order by revision')).at(-1)).toMatchObject({
    changed_by: 'ann',
    changed_at: expect.any(Date),
    changes: [{ role: 'editor', action: 'update', granted: [], revoked: ['read'] }],
  });
});

it("sees another engine's revoke on its next operation, for one query", async () => {
  const queries = [];
  async function connect() {
    const client = await pool.connect();
    return { ...client, query: (...args) => (queries.push(args), client.query(...args)) };
  }
  const store = newStore({ pool: { connect } });
  const [reader, writer] = [await startOn(store), await startOn(store)];
  await writer.roles.revoke('editor', ['read']);
  queries.length = 0;
  expect([await reader.may('editor'), queries.length]).toEqual([false, 1]);
});

it('with maxStaleness, asks no more often than that', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const store = newStore({ maxStaleness: 1000 });
  const [reader, writer] = [await startOn(store), await startOn(store)];
  await reader.may('editor');
  await writer.roles.revoke('editor', ['read']);
  expect([await writer.may('editor'), await reader.may('editor')]).toEqual([false, true]);
  vi.advanceTimersByTime(1000);
  expect(await reader.may('editor')).toBe(false);
  vi.useRealTimers();
});

it('refuses tables of a later format', async () => {
  const store = newStore({ prefix: 'later_' });
  await startOn(store);
  await sql('update later_state set format = 2');
  await expect(startOn(store)).rejects.toThrow('a later version');
});

it('does not let a slow read undo a revoke that overtook it', async () => {
  const [answered, mayArrive] = [signal(), signal()];
  let isSlow = false;
  async function connect() {
    const client = await pool.connect();
    if (!isSlow) return client;
    isSlow = false;
    async function query(...args) {
      const answer = await client.query(...args).finally(client.release);
      await (answered.fire(), mayArrive.fired);
      return answer;
    }
    return { ...client, query, release() {} };
  }
  const store = newStore({ pool: { connect } });
  const [engine, other] = [await startOn(store), await startOn(store)];
  await other.roles.grant('editor', ['write']);
  isSlow = true;
  const early = engine.may('editor');
  await answered.fired;
  await engine.roles.revoke('editor', ['read']);
  mayArrive.fire();
  await early;
  expect(engine.role('editor').permissions).toEqual(['write']);
});
