import { postgresRoleStore } from 'fieldgate/postgres';
import pg from 'pg';
import { afterAll, expect, it, vi } from 'vitest';
import { member, tenants } from '../fixtures/tenants.js';
import { groupCases } from '../store/groupCases.js';
import { startOn, storeCases } from '../store/storeCases.js';
import { embeddedPool, slowPool } from '../fixtures/postgres.js';
import { holding } from '../fixtures/setup.js';

const pool = await embeddedPool();
afterAll(() => pool.end());
let count = 0;
const newStore = (options) => postgresRoleStore({ pool, prefix: `t${++count}_`, ...options });

async function sql(text) {
  const client = await pool.connect();
  return (await client.query(text).finally(client.release)).rows;
}

storeCases(newStore);
groupCases(newStore);

it('records who changed what, and when', async () => {
  const { roles } = await startOn(newStore({ prefix: 'log_' }));
  await roles.revoke('editor', ['read'], { by: 'ann' });
  expect((await sql('select * from log_changes order by revision')).at(-1)).toMatchObject({
    changed_by: 'ann',
    changed_at: expect.any(Date),
    changes: [{ role: 'editor', action: 'update', granted: [], revoked: ['read'] }],
  });
});

it("records a group role's kind, and another engine sees it on its next operation", async () => {
  const roleStore = newStore({ prefix: 'kind_' });
  const [reader, writer] = [await tenants({ roleStore }), await tenants({ roleStore })];
  const role = { id: 'all', groupType: 'org', scope: 'insider', permissions: ['read'] };
  await writer.access.roles.create(role);
  expect(await reader.seen(member('org 2'))).toEqual([3]);
  expect((await sql('select * from kind_changes order by revision')).at(-1).changes).toMatchObject([
    { role: 'all', set: { groupType: 'org', scope: 'insider', globalRole: 'authenticated' } },
  ]);
});

it("gives a new scope's account the roles as another engine has left them", async () => {
  const roleStore = newStore();
  const [reader, writer] = [await tenants({ roleStore }), await tenants({ roleStore })];
  await writer.access.roles.revoke('secret', ['secret']);
  const { account } = await reader.access.scopeFor(holding('secret'));
  expect(account.hasPermission('secret')).toBe(false);
});

it.each([
  `- 'groupType'`,
  `- 'scope'`,
  `|| '{"groupType": null}'`,
  `|| '{"scope": "outsider"}'`,
  `|| '{"scope": "everyone"}'`,
  `|| '{"permissions": []}'`,
])("refuses a group role's row after the edit %s", async (edit) => {
  const roleStore = newStore();
  await tenants({ roleStore });
  await sql(`update t${count}_roles set role = (role::jsonb ${edit})::json where id = 'lead'`);
  await expect(tenants({ roleStore })).rejects.toThrow('the row "lead" does not hold that role');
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
  await sql('update later_state set format = 3');
  await expect(startOn(store)).rejects.toThrow('a later version');
});

it('does not let a slow read undo a revoke that overtook it', async () => {
  const slow = slowPool(pool);
  const store = newStore({ pool: slow });
  const [engine, other] = [await startOn(store), await startOn(store)];
  await other.roles.grant('editor', ['write']);
  const { answered, mayArrive } = slow.holdNext();
  const early = engine.may('editor');
  await answered.fired;
  await engine.roles.revoke('editor', ['read']);
  mayArrive.fire();
  await early;
  expect(engine.role('editor').permissions).toEqual(['write']);
});

it("leaves alone the application's rows that refer to a role", async () => {
  const { roles } = await startOn(newStore({ prefix: 'fk_' }));
  await sql('create table members (role text references fk_roles on delete cascade)');
  await sql(`insert into members values ('editor')`);
  await roles.revoke('editor', ['read']);
  expect(await sql('select * from members')).toEqual([{ role: 'editor' }]);
});

it.each(['', 'deferrable initially deferred'])(
  'refuses to delete a role that a table refers to, %j',
  async (timing) => {
    const { roles, may } = await startOn(newStore());
    await sql(`create table staff${count} (role text references t${count}_roles ${timing})`);
    await sql(`insert into staff${count} values ('editor')`);
    await expect(roles.delete('editor')).rejects.toMatchObject({
      name: 'RoleChangeError',
      message: `A role cannot be deleted while the table "staff${count}" refers to it.`,
    });
    expect(await may('editor')).toBe(true);
  },
);

it('takes changes after the roles were restored and the log was kept', async () => {
  const { roles, may } = await startOn(newStore({ prefix: 'kept_' }));
  await roles.grant('editor', ['write']);
  await sql('update kept_state set revision = 1');
  await roles.revoke('editor', ['read']);
  expect(await may('editor')).toBe(false);
  expect(await sql('select revision::int from kept_changes order by 1')).toEqual(
    [1, 2, 3].map((revision) => ({ revision })),
  );
});

const setInEditor = (prefix, json) =>
  `update ${prefix}roles set role = role::jsonb || '${json}' where id = 'editor'`;

it.each([
  ['a revoke', (prefix) => setInEditor(prefix, '{"permissions": []}')],
  ['a deleted role', (prefix) => `delete from ${prefix}roles where id = 'editor'`],
])('sees %s that was made in SQL', async (_what, statement) => {
  const { run } = await startOn(newStore());
  await sql(statement(`t${count}_`));
  expect((await run('{ a }', holding('editor'))).errors).toEqual(['FORBIDDEN a']);
});

it('can revoke a name that SQL has stored decomposed', async () => {
  const { roles, role } = await startOn(newStore(), { permissions: { 'caf\u00e9': 'Coffee' } });
  await sql(setInEditor(`t${count}_`, '{"permissions": ["cafe\u0301"]}'));
  await roles.revoke('editor', ['caf\u00e9']);
  expect(role('editor').permissions).toEqual([]);
});

it("names the option when a table of the application's is in the way", async () => {
  await sql('create table app_state (id integer)');
  await expect(startOn(newStore({ prefix: 'app_' }))).rejects.toThrow(
    /the "roleStore" could not be opened: .*"app_state" is not a Fieldgate role store's/,
  );
});

it.each(['{"isAdmin": "false"}', '{"permissions": null}', '{"id": "admin"}'])(
  'is a fault, every time, while a stored role has %s',
  async (json) => {
    const { may, logs } = await startOn(newStore());
    await sql(setInEditor(`t${count}_`, json));
    expect([await may('editor'), await may('editor')]).toEqual([false, false]);
    expect(logs.at(-1)).toContain('the row "editor" does not hold that role');
  },
);

it('does not let a slow read from before a restore undo a revoke after it', async () => {
  const slow = slowPool(pool);
  const store = newStore({ pool: slow });
  const [engine, other] = [await startOn(store), await startOn(store)];
  for (const label of 'xyz') await other.roles.update('editor', { label });
  const { answered, mayArrive } = slow.holdNext();
  const reload = engine.access.reload();
  await answered.fired;
  await sql(`update t${count}_state set revision = 1`);
  await sql(`delete from t${count}_changes where revision > 1`);
  await other.roles.revoke('editor', ['read']);
  await engine.may('editor');
  mayArrive.fire();
  await reload;
  expect(engine.role('editor').permissions).toEqual([]);
});

it.each(['\0', '\ud800'])('refuses an author or an id with %j, whole', async (text) => {
  const { roles, may } = await startOn(newStore());
  const message = 'has a character that PostgreSQL cannot hold';
  await expect(roles.revoke('editor', ['read'], { by: text })).rejects.toThrow(message);
  expect(await may('editor')).toBe(true);
  await expect(startOn(newStore(), { roles: [{ id: text }] })).rejects.toThrow(message);
});

it("makes no change after close(), though the pool is the application's", async () => {
  const { roles, access } = await startOn(newStore());
  await access.close();
  await expect(roles.revoke('editor', ['read'])).rejects.toThrow('The role store is closed.');
});

it.each([{ prefix: '1a' }, { prefix: 'pg_' }, { timeout: 2 ** 31 }, { pool: new pg.Client() }])(
  'refuses the wrong option %#',
  (options) => {
    expect(() => newStore(options)).toThrow(`the option "${Object.keys(options)}" must be`);
  },
);

it("commits durably, though the application's own commits do not", async () => {
  const { roles } = await startOn(newStore({ prefix: 'sync_' }));
  await sql(`alter table sync_changes add mode text default current_setting('synchronous_commit')`);
  await sql('set synchronous_commit = off');
  await roles.revoke('editor', ['read']);
  expect(await sql('select mode from sync_changes where revision = 2')).toEqual([{ mode: 'on' }]);
  expect(await sql('show synchronous_commit')).toEqual([{ synchronous_commit: 'off' }]);
});
