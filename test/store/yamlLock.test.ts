import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync, utimesSync } from 'node:fs';
import * as fs from 'node:fs/promises';
import { join } from 'node:path';
import { createAccess, yamlRoleStore } from 'fieldgate';
import { afterEach, expect, it, vi } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { holding, setup, signal } from '../fixtures/setup.js';

vi.mock('node:fs/promises', { spy: true });
const real = await vi.importActual('node:fs/promises');
afterEach(() => void vi.resetAllMocks());

const EDITOR = { 'user.role.editor.yml': 'permissions: [read]\n' };
const NAMES = ['read', 'write', 'a', 'b', 'c', 'd', 'e', 'f'];
const permissions = Object.fromEntries(NAMES.map((name) => [name, name]));
// Engines share nothing but the folder, as processes do.
const start = (dir) => createAccess({ permissions, roleStore: yamlRoleStore(dir) });
const grantsIn = async (dir) =>
  (await start(dir)).roles.list().find(({ id }) => id === 'editor').permissions;
const leftIn = (dir) => readdirSync(dir).filter((name) => /\.(tmp|lock)$|journal/.test(name));

it('loses no change when several engines save at once', async () => {
  const dir = folder(EDITOR);
  const [first, ...others] = await Promise.all([start(dir), start(dir), start(dir)]);
  await Promise.all([
    first.roles.revoke('editor', ['read']),
    ...NAMES.slice(2).map((name, index) => others[index % 2].roles.grant('editor', [name])),
  ]);
  expect([await grantsIn(dir), leftIn(dir)]).toEqual([NAMES.slice(2), []]);
  const sdl = 'type Query { a: Int @permission(all: ["read"]) }';
  const { run } = await setup({ sdl, roleStore: yamlRoleStore(dir) });
  expect((await run('{ a }', holding('editor'))).errors).toEqual(['FORBIDDEN a']);
});

it('finishes what a crash committed, and clears away its lock and other files', async () => {
  const [committed, stray, young] = [1, 2, 3].map(() => `.fieldgate-${randomUUID()}.tmp`);
  const steps = [['user.role.editor.yml', committed]];
  const dir = folder({
    ...EDITOR,
    [`.#fieldgate-${Date.now() - 60_000}-${randomUUID()}.lock/finished`]: '',
    '.fieldgate-journal.json': JSON.stringify({ format: 1, steps }),
    [committed]: 'permissions: [write]',
    [stray]: '',
    [young]: '',
  });
  for (const name of [committed, stray]) utimesSync(join(dir, name), 1, 1);
  utimesSync(join(dir, young), new Date(), new Date(Date.now() + 60_000));
  expect([await grantsIn(dir), leftIn(dir)]).toEqual([['write'], [young]]);
});

it('waits while another process holds the lock', async () => {
  const dir = folder(EDITOR);
  const { roles } = await start(dir);
  const lock = `.#fieldgate-${Date.now() + 9000}-${randomUUID()}.lock`;
  writeFiles(dir, { [`${lock}/x`]: '' });
  fs.mkdir.mockClear();
  const granting = roles.grant('editor', ['write']);
  await vi.waitUntil(() => fs.mkdir.mock.calls.length >= 3, { timeout: 15_000 });
  writeFiles(dir, { 'user.role.editor.yml': 'permissions: []' });
  rmSync(join(dir, lock), { recursive: true });
  await granting;
  expect(await grantsIn(dir)).toEqual(['write']);
});

it.each(['open', 'rename'])(
  'refuses a change that stalls at %s until its lock has expired',
  async (name) => {
    const dir = folder(EDITOR);
    const [slow, quick] = [await start(dir), await start(dir)];
    const [stalled, resumed] = [signal(), signal()];
    fs[name].mockImplementationOnce(async (...args) => {
      stalled.fire();
      await resumed.fired;
      return real[name](...args);
    });
    const granting = slow.roles.grant('editor', ['write']);
    await stalled.fired;
    const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_000);
    await quick.roles.revoke('editor', ['read']).finally(() => now.mockRestore());
    resumed.fire();
    await expect(granting).rejects.toThrow('Nothing was changed: the lock on');
    expect([await grantsIn(dir), leftIn(dir)]).toEqual([[], []]);
  },
);

it('starts on a read-only folder, and refuses changes with the cause', async () => {
  const dir = folder(EDITOR);
  await start(dir);
  fs.mkdir.mockImplementation(async (path) => {
    if (path !== dir) throw new Error('EROFS');
  });
  await expect((await start(dir)).roles.grant('editor', ['write'])).rejects.toThrow('EROFS');
  expect(await grantsIn(dir)).toEqual(['read']);
});
