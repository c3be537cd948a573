import { readdirSync } from 'node:fs';
import { postgresRoleStore } from 'fieldgate/postgres';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startOn } from '../store/storeCases.js';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';
import { needs } from '../fixtures/needs.js';
import { isPostgresInstalled, startPostgres } from '../fixtures/postgres.js';

describe.skipIf(!needs(isPostgresInstalled, "Debian's PostgreSQL"))('on a server', () => {
  let server, admin;
  let count = 0;
  beforeAll(async () => {
    server = await startPostgres();
    admin = new pg.Client(server.url);
    await admin.connect();
    await admin.query(`create schema auth; create schema shop; create schema "Odd, ""$&{roles}";
      create user guest; grant create on schema public to guest`);
  });
  afterAll(async () => {
    await admin.end();
    server.remove();
  });

  const newPrefix = () => `t${++count}_`;
  const urlOf = (path, user = 'postgres') =>
    `${server.url.replace('postgres@', `${user}@`)}?options=` +
    encodeURIComponent(`-c search_path=${path.replaceAll(' ', '\\ ')}`);
  const start = (path, { user, ...options }) =>
    startOn(postgresRoleStore({ url: urlOf(path, user), ...options }));
  const schemasOf = async (prefix) => {
    const sql = 'select schemaname from pg_tables where tablename = $1 order by 1';
    return (await admin.query(sql, [`${prefix}state`])).rows.map((row) => row.schemaname);
  };
  function poolOf(options) {
    const pool = new pg.Pool({ connectionString: server.url, ...options });
    onTestFinished(() => pool.end());
    return pool;
  }

  describe('the schema', () => {
    it.each([
      ['auth', 'auth,public'],
      ['auth', 'AUTH, public'],
      ['Odd, "$&{roles}', '"Odd, ""$&{roles}",public'],
    ])('%s, skipped on the path %s, gets no second store beside it', async (schema, path) => {
      const prefix = newPrefix();
      await start(path, { prefix });
      await expect(start(path, { prefix, user: 'guest' })).rejects.toThrow(
        'is on the search_path, but the user "guest" has no USAGE on its schema',
      );
      expect(await schemasOf(prefix)).toEqual([schema]);
    });

    it('is logged at the seeding, and not at later starts', async () => {
      const prefix = newPrefix();
      expect((await start('auth', { prefix })).logs).toEqual([
        `fieldgate: Seeded a new role store, "auth"."${prefix}state".`,
      ]);
      expect((await start('auth', { prefix })).logs).toEqual([]);
    });

    it('may hold a store of its own, and the log names the others', async () => {
      const prefix = newPrefix();
      await (await start('auth', { prefix })).roles.revoke('editor', ['read']);
      for (const [path, user] of [['shop'], ['public', 'guest']]) {
        const { may, logs } = await start(path, { prefix, user });
        expect(await may('editor')).toBe(true);
        expect(logs).toEqual([expect.stringContaining('store of the same name in "auth"')]);
      }
    });

    it('is warned of if it comes later on the path, and the option decides', async () => {
      const prefix = newPrefix();
      await (await start('public', { prefix })).roles.revoke('editor', ['read']);
      const adopting = await start('shop,public', { prefix });
      expect(adopting.logs).toEqual([expect.stringContaining("may be another application's")]);
      const own = await start('shop,public', { prefix, schema: 'shop' });
      const named = await start('shop', { prefix, schema: 'public' });
      expect(named.logs).toEqual([]);
      const answers = await Promise.all([adopting, own, named].map(({ may }) => may('editor')));
      expect(answers).toEqual([false, true, false]);
    });

    it.each([
      ['public', { schema: 'nowhere' }, 'The schema "nowhere" does not exist.'],
      ['public', { schema: 'auth', user: 'guest' }, '"guest" has no USAGE on the schema "auth"'],
      ['nowhere', {}, 'The search_path has no schema'],
      ['public', { schema: 'x'.repeat(64) }, 'the option "schema" must be'],
    ])('on the path %s is refused with %j', async (path, options, message) => {
      const starting = async () => start(path, { prefix: newPrefix(), ...options });
      await expect(starting()).rejects.toThrow(message);
    });

    it.each([
      ['state (format int)', 'has no column "revision"'],
      ['roles (id text, role json)', 'exists without'],
    ])("is refused if it has the application's own %s", async (table, message) => {
      const prefix = newPrefix();
      await admin.query(`create table shop.${prefix}${table}`);
      await expect(start('shop,public', { prefix })).rejects.toThrow(message);
    });

    it("stays the same when the application changes a connection's path", async () => {
      const [prefix, pool] = [newPrefix(), poolOf({ max: 1 })];
      const { roles, may } = await startOn(postgresRoleStore({ pool, prefix }));
      await start('shop', { prefix });
      await roles.revoke('editor', ['read']);
      await pool.query('set search_path = shop');
      expect(await may('editor')).toBe(false);
    });

    it('may differ for the table of changes', async () => {
      const prefix = newPrefix();
      await start('auth', { prefix });
      await admin.query(`alter table auth.${prefix}changes set schema shop`);
      const { roles, may } = await start('auth,shop', { prefix });
      await roles.revoke('editor', ['read']);
      expect(await may('editor')).toBe(false);
    });

    it('is named to the command by --store-schema', async () => {
      const prefix = newPrefix();
      const flags = ['--store', server.url, '--prefix', prefix, '--store-schema', 'auth'];
      const [from, to] = [folder({ 'user.role.clerk.yml': 'permissions: [read]' }), folder()];
      expect(await fieldgate(from, 'roles', 'import', '@', ...flags)).toMatchObject({ code: 0 });
      expect(await schemasOf(prefix)).toEqual(['auth']);
      expect(await fieldgate(to, 'roles', 'export', '@', ...flags)).toMatchObject({ code: 0 });
      expect(readdirSync(to)).toContain('user.role.clerk.yml');
      expect(
        await fieldgate(to, 'roles', 'export', '@', '--store', from, '--store-schema', 'auth'),
      ).toMatchObject({ code: 2, err: expect.stringContaining('needs a postgres:// URL') });
    });
  });

  describe("the application's pool", () => {
    it.each([{}, { connectionTimeoutMillis: 900 }])(
      'is named when it is exhausted, with %j',
      async (options) => {
        const pool = poolOf({ max: 3, ...options });
        const store = postgresRoleStore({ pool, prefix: newPrefix(), timeout: 1000 });
        const { may, logs } = await startOn(store);
        const held = await Promise.all([1, 2, 3].map(() => pool.connect()));
        logs.length = 0;
        const answers = await Promise.all(held.map(() => may('editor')));
        for (const client of held) client.release();
        expect(answers).toEqual([false, false, false]);
        expect(logs[0]).toContain('The "pool" is exhausted: none of its connections (max: 3)');
        expect(await may('editor')).toBe(true);
      },
    );

    const parsing = (parse) => ({ types: { getTypeParser: (oid) => (text) => parse(text, oid) } });
    const TEXT = 25;

    it.each([
      ['binary results', { binary: true }],
      ['no parsers', parsing((text) => text)],
      ['binary results and no parsers', { binary: true, ...parsing((text) => text) }],
      ['parsers for all but text', parsing((text, oid) => (oid === TEXT ? text : { text }))],
    ])('carries a revoke with %s', async (_what, options) => {
      const store = postgresRoleStore({ pool: poolOf(options), prefix: newPrefix() });
      const [reader, writer] = [await startOn(store), await startOn(store)];
      expect(await reader.may('editor')).toBe(true);
      await writer.roles.update('editor', { label: 'Rédacteur' });
      await writer.roles.revoke('editor', ['read']);
      expect([await reader.may('editor'), reader.role('editor').label]).toEqual([
        false,
        'Rédacteur',
      ]);
    });

    it('is named if it parses text', async () => {
      const pool = poolOf(parsing((text) => ({ text })));
      await expect(startOn(postgresRoleStore({ pool, prefix: newPrefix() }))).rejects.toThrow(
        'The "pool" changed a column of type text',
      );
    });
  });
});
