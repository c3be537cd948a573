import { expect, it, onTestFinished } from 'vitest';
import { visit } from '../admin/pageSite.js';
import { hasChromium } from '../fixtures/browser.js';
import { needs } from '../fixtures/needs.js';
import { isPostgresInstalled, startPostgres } from '../fixtures/postgres.js';
import { hasRedis, startRedis } from '../fixtures/redis.js';
import { startExample } from '../fixtures/startExample.js';
import { seen } from './stories.js';

const canRun = hasChromium && hasRedis && needs(isPostgresInstalled, "Debian's PostgreSQL");

it.skipIf(!canRun)("holds a change on one process's page in the other at once", async () => {
  const [redis, postgres] = [await startRedis(), await startPostgres()];
  onTestFinished(() => void postgres.remove());
  const env = { DATABASE_URL: postgres.url, REDIS_URL: redis.url };
  const [a, b] = await Promise.all([startExample(env), startExample(env)]);
  const open = ({ url, tokens }) => visit(new URL(`/permissions#token=${tokens.admin}`, url).href);
  const [onA, onB] = [await open(a), await open(b)];
  expect(await seen(b.ask, b.tokens.moderator)).toEqual([1, 2, 3, 4, 5, 6]);

  await onB.box('Moderator: Read the notes on tasks').check();
  await onA.box('Moderator: See restricted tasks').uncheck();
  await onA.save();
  await onA.said('Saved.');
  expect(await seen(b.ask, b.tokens.moderator)).toEqual([1, 2, 3, 5, 6]);

  await onB.save();
  await onB.said('Saved.');
  expect(await onB.box('Moderator: See restricted tasks').isChecked()).toBe(false);
  const { data } = await a.ask('{ permissions { granted } }', a.tokens.moderator);
  expect(data.permissions.granted).toEqual([
    'access content',
    'administer tasks',
    'view task notes',
    'view tasks',
  ]);

  // The decision on this field is cached, and only Redis tells the other process of the write.
  const computations = async () =>
    (await b.ask('{ task(id: 2) { stateComputations } }', b.tokens.reader)).data.task;
  expect([await computations(), await computations()]).toEqual(
    Array(2).fill({ stateComputations: 1 }),
  );
  await a.ask('mutation { flagTask(id: 2, flags: 2) { id } }', a.tokens.moderator);
  expect(await computations()).toEqual({ stateComputations: 2 });
});
