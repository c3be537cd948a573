import { afterAll, afterEach, beforeEach, expect, it, vi } from 'vitest';
import { brief } from '../fixtures/setup.js';
import { access } from './drive/access.js';
import { db, resetRows } from './drive/db.js';
import { yoga } from './drive/server.js';

const [WORK, PLANS, DRAFTS, PAY, SLIPS, HOME] = [1, 2, 3, 4, 5, 6];
const IDS = [1, 2, 3, 4, 5, 6, 7, 8];
/** The folders that each user may write to. Each folder starts with one file, of the same id. */
const WRITABLE = {
  owner: [WORK, PLANS, DRAFTS, PAY, SLIPS],
  writer: [PLANS, DRAFTS],
  clerk: [PAY, SLIPS],
  outsider: [HOME],
  reader: [],
  guest: [],
};

const forget = () => access.invalidate(IDS.flatMap((id) => [`Folder:${id}`, `File:${id}`]));
beforeEach(() => resetRows().then(forget));
afterEach(() => vi.useRealTimers());
afterAll(() => db.$client.close());

async function ask(user, query, link = '') {
  const response = await yoga.fetch('http://localhost/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-user': user, 'x-link': link },
    body: JSON.stringify({ query }),
  });
  return brief(await response.json());
}

const everything = async () =>
  (await db.$client.exec('TABLE folders; TABLE files; TABLE shares; TABLE links')).map(
    ({ rows }) => rows,
  );

/** The mutation's result. If it is denied, that is false, and nothing may have been written. */
async function write(user, field, link) {
  const before = await everything();
  const { data, errors } = await ask(user, `mutation { it: ${field} }`, link);
  if (!errors) return data.it;
  expect([errors, await everything()]).toEqual([
    [`${user ? 'FORBIDDEN' : 'UNAUTHENTICATED'} it`],
    before,
  ]);
  return false;
}

/** The names in the filtered list of files. Its total, and the guard on each file, must agree. */
async function seen(user, link) {
  const { data, errors } = await ask(user, '{ files { total nodes { name } } }', link);
  const names = data?.files.nodes.map(({ name }) => name);
  const each = await ask(user, `{ ${IDS.map((id) => `f${id}: file(id: ${id}) { name }`)} }`, link);
  const guarded = Object.values(each.data).flatMap((file) => file?.name ?? []);
  expect([errors, data?.files.total, guarded]).toEqual([undefined, names?.length, names]);
  return names.join(' ');
}

it.each([
  ['owner', 'work plan draft pay slip'],
  ['reader', 'work plan draft'],
  ['writer', 'work plan draft'],
  ['clerk', 'pay slip'],
  ['guest', 'draft'],
  ['outsider', 'home'],
  ['', ''],
])('shows %j the files %j, their folders, and the right buttons', async (user, names) => {
  expect(await seen(user)).toBe(names);
  const { data } = await ask(user, '{ folders { nodes { id } } files { nodes { id canEdit } } }');
  expect(data.files.nodes).toEqual(
    data.folders.nodes.map(({ id }) => ({ id, canEdit: WRITABLE[user].includes(id) })),
  );
});

it('fills a page from the rows that the caller may see', async () => {
  expect(await ask('clerk', '{ folders(first: 1) { total nodes { name } } }')).toEqual({
    data: { folders: { total: 2, nodes: [{ name: 'Pay' }] } },
  });
});

it.each(Object.entries(WRITABLE))(
  'lets %s move a file only between the folders %j',
  async (user, writable) => {
    for (const id of [WORK, PLANS, PAY, HOME]) {
      for (const to of [WORK, PLANS, DRAFTS, PAY, SLIPS, HOME, 99, null]) {
        const moved = await write(user, `editFile(id: ${id}, patch: { folderId: ${to} })`);
        expect([id, to, moved]).toEqual([id, to, writable.includes(id) && writable.includes(to)]);
        if (moved) await db.$client.exec('UPDATE files SET folder_id = id').then(forget);
      }
    }
  },
);

it('creates and renames only where the caller may write', async () => {
  for (const user of ['reader', 'clerk', '']) {
    for (const field of [
      `createFile(folderId: ${DRAFTS}, name: "x") { id }`,
      `createFolder(parentId: ${DRAFTS}, name: "x") { id }`,
      `editFile(id: ${DRAFTS}, patch: { name: "x" })`,
      `editFolder(id: ${DRAFTS}, patch: { name: "x" }) { id }`,
    ])
      expect([user, field, await write(user, field)]).toEqual([user, field, false]);
  }
  expect(await write('writer', `createFolder(parentId: ${DRAFTS}, name: "x") { id }`)).toEqual({
    id: 7,
  });
  expect(await write('writer', 'createFile(folderId: 7, name: "x") { id }')).toEqual({ id: 7 });
  expect(await write('writer', 'editFolder(id: 7, patch: { name: "New" }) { name }')).toEqual({
    name: 'New',
  });
  await write('writer', 'editFile(id: 7, patch: { name: "new" })');
  expect(await seen('guest')).toBe('draft new');

  expect(await write('', 'createDrive(name: "x") { id }')).toBe(false);
  expect(await write('guest', 'createDrive(name: "x") { id }')).toEqual({ id: 8 });
});

it('lets an owner move a folder with all that it holds, and never into itself', async () => {
  const move = (user, id, to) => write(user, `moveFolder(id: ${id}, parentId: ${to}) { id }`);
  await write('outsider', `share(folderId: ${HOME}, userId: "writer", level: WRITE)`);
  for (const attempt of [
    ['owner', PLANS, PLANS],
    ['owner', PLANS, DRAFTS],
    ['owner', WORK, PAY],
    ['owner', PLANS, HOME],
    ['writer', DRAFTS, WORK],
    ['writer', DRAFTS, HOME],
    ['outsider', DRAFTS, HOME],
  ])
    expect([attempt, await move(...attempt)]).toEqual([attempt, false]);
  expect(await seen('reader')).toBe('work plan draft');
  expect(await move('owner', PLANS, SLIPS)).toEqual({ id: PLANS });
  expect([await seen('reader'), await seen('clerk')]).toEqual(['work', 'plan draft pay slip']);
});

it('shares with a user or a team, and takes no share for its own permission', async () => {
  expect(await write('reader', `share(folderId: ${WORK}, userId: "reader", level: WRITE)`)).toBe(
    false,
  );
  expect(await write('writer', `share(folderId: ${PAY}, teamId: 12, level: WRITE)`)).toBe(false);
  const id = await write('clerk', `share(folderId: ${SLIPS}, teamId: 11, level: READ)`);
  await write('clerk', `share(folderId: ${PAY}, userId: "guest", level: READ)`);
  expect([await seen('writer'), await seen('reader'), await seen('guest')]).toEqual([
    'work plan draft slip',
    'work plan draft',
    'draft pay slip',
  ]);
  expect([
    await write('writer', `unshare(id: ${id})`),
    await write('owner', `unshare(id: ${id})`),
  ]).toEqual([false, true]);
  expect(await seen('writer')).toBe('work plan draft');
});

it('lets only the owner say whether a folder inherits', async () => {
  const inherit = (user, id, value) =>
    write(user, `editFolder(id: ${id}, patch: { inherits: ${value} }) { id }`);
  expect([await inherit('clerk', PAY, true), await inherit('writer', PLANS, false)]).toEqual([
    false,
    false,
  ]);
  expect(await seen('reader')).toBe('work plan draft');
  await inherit('owner', PAY, true);
  await inherit('owner', PLANS, false);
  expect([await seen('reader'), await seen('writer')]).toEqual([
    'work pay slip',
    'work plan draft pay slip',
  ]);
});

it('opens a folder to a link until it expires, for reading alone', async () => {
  const create = `createLink(folderId: ${WORK}, minutes: 1)`;
  expect(await write('reader', create)).toBe(false);
  const token = await write('owner', create);
  expect([await seen('', token), await seen('', 'guessed'), await seen('')]).toEqual([
    'work plan draft',
    '',
    '',
  ]);
  expect(await write('', `editFile(id: ${WORK}, patch: { name: "x" })`, token)).toBe(false);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
  expect(await seen('', token)).toBe('');
});

it('keeps a file in the bin for those who may restore it', async () => {
  const bin = async (user) => (await ask(user, '{ bin { name } }')).data.bin;
  await write('writer', `editFile(id: ${PLANS}, patch: { binned: true })`);
  expect([await seen('owner'), await bin('writer'), await bin('reader')]).toEqual([
    'work draft pay slip',
    [{ name: 'plan' }],
    [],
  ]);
  expect(await write('owner', `editFile(id: ${PLANS}, patch: { name: "x" })`)).toBe(false);
  expect(await write('reader', `restoreFile(id: ${PLANS}) { name }`)).toBe(false);
  expect(await write('writer', `restoreFile(id: ${PLANS}) { name }`)).toEqual({ name: 'plan' });
  expect([await seen('reader'), await bin('writer')]).toEqual(['work plan draft', []]);
});

it('hides all below a folder in the bin, even what has a share of its own', async () => {
  expect(await write('writer', `binFolder(id: ${PLANS})`)).toBe(false);
  await write('owner', `binFolder(id: ${PLANS})`);
  expect([await seen('owner'), await seen('guest')]).toEqual(['work pay slip', '']);
  for (const to of [PLANS, DRAFTS])
    expect(await write('owner', `editFile(id: ${WORK}, patch: { folderId: ${to} })`)).toBe(false);
  expect(await write('writer', `restoreFolder(id: ${PLANS}) { id }`)).toBe(false);
  expect(await write('owner', `restoreFolder(id: ${PLANS}) { id }`)).toEqual({ id: PLANS });
  expect(await seen('guest')).toBe('draft');
});
