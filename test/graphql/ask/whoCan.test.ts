import { expect, it } from 'vitest';
import { admin } from '../../fixtures/setup.js';
import { inProject, SDL, startProjects } from './projects.js';

const ROLES = ['viewer', 'developer', 'maintainer'];
const crowd = Array.from({ length: 500 }, (_, id) =>
  inProject(id, id % 2 ? 20 : 10, ROLES[id % 3]),
);

it('gives the same objects, in their order', async () => {
  const { access } = await startProjects();
  const users = [admin, null, inProject(7, 10, 'developer'), inProject(8, 10, 'developer'), admin];
  const allowed = await access.whoCan(new Set(users), 'Mutation.closeTask', { args: { id: 2 } });
  expect(allowed).toEqual([admin, users[3]]);
  expect(allowed[1]).toBe(users[3]);
  expect(await access.whoCan([], 'Task', { id: 1 })).toEqual([]);
});

it.each([
  ['Task', { id: 2 }, 250],
  ['Task.notes', { id: { id: 2 } }, 1],
  ['Mutation.closeTask', { args: { id: 2 } }, 83],
])('reads each row once for 500 users, at %s', async (coordinate, options, count) => {
  const { access, tasks, projects } = await startProjects();
  expect(await access.whoCan(crowd, coordinate, options)).toHaveLength(count);
  expect([tasks.batches, projects.batches]).toEqual([[['2']], [['10']]]);
  expect(access.stats().size).toBe(0);
});

it('runs a finder once, with the context', async () => {
  const calls = [];
  const idFrom = {
    slug: ({ note }, context) => (calls.push(context), Promise.resolve(note.length)),
  };
  const sdl = SDL.replace('check: "edit",', 'check: "edit", idFrom: "slug",');
  const { access } = await startProjects({ sdl, entities: { Task: { idFrom } } });
  const context = { db: 1 };
  expect(
    await access.whoCan(crowd, 'Mutation.closeTask', { args: { note: 'ab' }, context }),
  ).toHaveLength(83);
  expect(calls).toEqual([context]);
});

it('rejects for a fault, and logs it once', async () => {
  const isAuthor = ({ account }) => {
    if (account.id > 100) throw new Error('odd');
    return true;
  };
  const { access, logs } = await startProjects({ checks: { isAuthor } });
  await expect(access.whoCan(crowd, 'Task.notes', { id: 1 })).rejects.toThrow(
    'The check "isAuthor" failed.',
  );
  expect(logs).toEqual(['fieldgate: The check "isAuthor" failed. odd']);
});

it("gives no check the context, which is not each user's", async () => {
  const { access } = await startProjects({
    checks: { isAuthor: ({ context }) => context.user.id === 'root' },
  });
  await expect(
    access.whoCan(crowd, 'Task.notes', { id: 1, context: { user: admin } }),
  ).rejects.toThrow(
    `The check "isAuthor" reads the context, and in whoCan() that is not each user's.`,
  );
});

it('refuses rows that differ from user to user', async () => {
  const { access } = await startProjects({ entities: { Task: { varyBy: ['user'] } } });
  await expect(access.whoCan(crowd, 'Task', { id: 1, context: {} })).rejects.toThrow(
    'the rows of Task vary by "user"',
  );
});

it('refuses what is no list', async () => {
  const { access } = await startProjects();
  await expect(access.whoCan(Promise.resolve(crowd), 'Task', { id: 1 })).rejects.toThrow(
    'Is an await missing?',
  );
});

const ownProject = async ({ account, load }) => Boolean(await load('Project', account.id));

it.each([
  ['function', ownProject],
  ['where', { where: ownProject }],
])('loads in one batch the rows that a %s asks for by user', async (_name, edit) => {
  const { access, projects } = await startProjects({ checks: { edit } });
  const allowed = await access.whoCan(crowd, 'Mutation.closeTask', { args: { id: 2 } });
  expect([allowed.map(({ id }) => id), projects.batches.length]).toEqual([[10, 20], 1]);
});
