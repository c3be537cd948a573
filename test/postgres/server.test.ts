import { once } from 'node:events';
import { postgresRoleStore } from 'fieldgate/postgres';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { groupCases } from '../store/groupCases.js';
import { startOn, storeCases } from '../store/storeCases.js';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';
import { needs } from '../fixtures/needs.js';
import { isPostgresInstalled, startPostgres } from '../fixtures/postgres.js';
import { startProcess } from '../fixtures/rpc.js';
import { startExample } from '../fixtures/startExample.js';

const ALLOWED = { data: { a: null } };
const DENIED = { ...ALLOWED, errors: ['FORBIDDEN a'] };

describe.skipIf(!needs(isPostgresInstalled, "Debian's PostgreSQL"))('on a server', () => {
  let server;
  let count = 0;
  beforeAll(async () => {
    server = await startPostgres();
  });
  afterAll(() => server.remove());

  for (const cases of [storeCases, groupCases])
    cases(
      () => postgresRoleStore({ url: server.url, prefix: `t${++count}_` }),
      () => ['--store', server.url, '--prefix', `t${count}_`],
    );

  /** They make the tables at the same moment. */
  async function twoProcesses() {
    const both = [1, 2].map(() => startProcess('test/postgres/worker.ts'));
    await Promise.all(both.map(({ remote }) => remote.ready()));
    const prefix = `t${++count}_`;
    await Promise.all(both.map(({ remote }) => remote.start(server.url, prefix)));
    return both;
  }

  it("two processes see each other's changes at once, and lose none", async () => {
    const [a, b] = (await twoProcesses()).map(({ remote }) => remote);
    for (let round = 0; round < 5; round++) {
      await a.change('revoke', 'read', ['read']);
      expect(await b.run('{ a }', 'read')).toEqual(DENIED);
      await b.change('grant', 'read', ['read']);
      expect(await a.run('{ a }', 'read')).toEqual(ALLOWED);
    }
    await Promise.all(
      Array.from({ length: 20 }, (_, n) => [a, b][n % 2].change('grant', 'read', [`p${n}`])),
    );
    expect(
      (await a.run('{ permissions { granted } }', 'read')).data.permissions.granted,
    ).toHaveLength(21);
  });

  it('a writer killed mid-change leaves nothing of it, and holds up nobody', async () => {
    const [writer, { remote: other }] = await twoProcesses();
    await writer.remote.dieBeforeCommit();
    void writer.remote.change('grant', 'write', ['read']);
    await once(writer.child, 'exit');
    expect(await other.run('{ a }', 'write')).toEqual(DENIED);
    await other.change('grant', 'write', ['read']);
    expect(await other.run('{ a }', 'write')).toEqual(ALLOWED);
  });

  it('guarded fields fail while the server is down, and work again after its restart', async () => {
    const [{ remote }] = await twoProcesses();
    expect(await remote.run('{ a }', 'read')).toEqual(ALLOWED);
    server.stop();
    const whileDown = await remote.run('{ a }', 'read');
    server.start();
    expect(whileDown.errors).toEqual(['The policy could not be confirmed as current. a']);
    await vi.waitFor(
      async () => expect(await remote.run('{ a }', 'read')).toEqual(ALLOWED),
      10_000,
    );
  });

  const newStore = (options) =>
    postgresRoleStore({ url: server.url, prefix: `t${++count}_`, ...options });

  it('leaves no growing queue of connections behind a lock', async () => {
    const store = newStore();
    await startOn(store);
    const impatient = postgresRoleStore({ url: server.url, prefix: `t${count}_`, timeout: 250 });
    const { may } = await vi.waitFor(() => startOn(impatient), 10_000);
    const other = new pg.Client(server.url);
    await other.connect();
    onTestFinished(() => other.end());
    await other.query(`begin; lock table t${count}_roles`);
    for (let n = 0; n < 5; n++) expect(await may('editor')).toBe(false);
    await vi.waitFor(async () => {
      const { rowCount } = await other.query('select 1 from pg_locks where not granted');
      expect(rowCount).toBeLessThanOrEqual(1);
    }, 5000);
    await other.query('rollback');
    await vi.waitFor(async () => expect(await may('editor')).toBe(true), 10_000);
  });

  it('refuses a standby', async () => {
    const store = newStore();
    const { may } = await startOn(store);
    server.restartAsStandby();
    onTestFinished(server.promote);
    await expect(startOn(store)).rejects.toThrow('The database is a standby');
    expect([await may('editor'), await may('editor')]).toEqual([false, false]);

    const pool = new pg.Pool({ connectionString: server.url });
    onTestFinished(() => pool.end());
    await expect(startOn(newStore({ url: undefined, pool }))).rejects.toThrow('is a standby');
    expect(pool.totalCount, 'connections kept to the standby').toBe(0);
  });

  it('imports roles into a new database, and makes no table for a dry run', async () => {
    const store = newStore();
    const root = folder({ 'user.role.clerk.yml': 'permissions: [read]' });
    const command = (prefix, ...flags) =>
      fieldgate(root, 'roles', 'import', '@', '--store', server.url, '--prefix', prefix, ...flags);
    expect(await command(`t${count}_`)).toMatchObject({ code: 0 });
    const imported = await startOn(store);
    expect([await imported.may('clerk'), await imported.may('editor')]).toEqual([true, false]);

    const untouched = newStore();
    expect(await command(`t${count}_`, '--dry-run')).toMatchObject({ code: 0 });
    expect(await (await startOn(untouched)).may('editor')).toBe(true);
  });

  it('takes a mistyped prefix for no store, and leaves the files of an export alone', async () => {
    const root = folder({ 'user.role.clerk.yml': 'permissions: [read]' });
    const command = (...args) =>
      fieldgate(root, 'roles', ...args, '--store', server.url, '--prefix', 'mistyped_');
    expect(await command('export', '@')).toMatchObject({
      code: 2,
      err: expect.stringContaining('There are no roles in the store.'),
    });
    expect((await command('import', '@', '--dry-run')).out).toMatch(
      /^There is no store at this URL and prefix yet[^]*create clerk/,
    );
  });

  it('the example keeps its roles there if DATABASE_URL is set', async () => {
    const [first, second] = await Promise.all(
      [1, 2].map(() => startExample({ DATABASE_URL: server.url })),
    );
    await first.ask(
      'mutation { fieldgateRevoke(role: "anonymous", permissions: ["access content"]) { id } }',
      first.tokens.admin,
    );
    expect((await second.ask('{ welcome }')).errors).toEqual(['UNAUTHENTICATED welcome']);
  });
});
