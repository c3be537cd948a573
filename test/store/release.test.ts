import { readFileSync } from 'node:fs';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { createAccess, yamlRoleStore } from 'fieldgate';
import { postgresRoleStore } from 'fieldgate/postgres';
import { graphql } from 'graphql';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { member, tenants } from '../fixtures/tenants.js';
import { folder } from '../fixtures/folder.js';
import { embeddedPool } from '../fixtures/postgres.js';
import { hasRelease, unpackRelease } from '../fixtures/release.js';
import { holding } from '../fixtures/setup.js';
import { CONFIG, filesIn, makeHistory, rowsIn, sqlOn } from './history.js';

const written = JSON.parse(
  readFileSync(new URL('written-by-release.json', import.meta.url), 'utf8'),
);
const pool = await embeddedPool();
afterAll(() => pool.end());
const sql = sqlOn(pool);
let count = 0;

/** Each gives a store as the release left it. `open` takes either version's exports. */
const STORES = {
  async yaml() {
    const dir = folder(written.files);
    return {
      open: (version = { yamlRoleStore }) => version.yamlRoleStore(dir),
      content: async () => filesIn(dir),
      format: async () => JSON.parse(filesIn(dir)['.fieldgate.json']).format,
    };
  },
  async postgres() {
    const prefix = `t${++count}_`;
    for (const [text, values] of written.statements)
      await sql(text.replaceAll('old_', prefix), values);
    return {
      prefix,
      open: (version = { postgresRoleStore }) => version.postgresRoleStore({ pool, prefix }),
      content: () => rowsIn(sql, prefix),
      format: async () => (await rowsIn(sql, prefix)).state[0].format,
    };
  },
};

const LEAD = { id: 'lead', groupType: 'project', permissions: ['write'] };

describe.each(Object.keys(STORES))('a %s store that the release wrote', (kind) => {
  it('opens whole and unchanged, and its role with a "group_type" stays a site role', async () => {
    const store = await STORES[kind]();
    const before = await store.content();
    const { access, seen } = await tenants({ roleStore: store.open() });
    expect(access.roles.list()).toEqual(written.roles);
    await access.reload();
    expect(await store.content()).toEqual(before);
    await access.roles.revoke('authenticated', ['read']);
    expect(await seen(holding('clerk'))).toEqual([1, 2, 3, 4, 5]);
    expect(await seen(member('project 1 clerk', 'project 2 lead'))).toEqual([]);
    expect(await store.format()).toBe(1);
  });

  it('lacks the configured group roles, which is a notice that stops nothing', async () => {
    const { access } = await tenants({
      roleStore: (await STORES[kind]()).open(),
      permissions: { review: 'Review' },
      strict: true,
    });
    const notices = access.notices.filter(({ code }) => code === 'group-role-not-stored');
    expect(notices.map(({ message }) => message)).toEqual(
      ['auditor', 'editor', 'guest', 'lead', 'owner'].map((id) =>
        expect.stringMatching(`^Group role "${id}" is not in the role store.*roles import`),
      ),
    );
    expect(access.problems.filter(({ message }) => /lead/.test(message))).toEqual([]);
  });

  it('starts with a rule whose permission only such a group role grants', async () => {
    const { run } = await tenants({
      roleStore: (await STORES[kind]()).open(),
      roles: [{ id: 'critic', groupType: 'project', permissions: ['review'] }],
      sdl: 'extend type Query { score(id: ID!): Int @permission(all: ["review"], entity: "Task") }',
    });
    expect((await run('{ score(id: 1) }', member('project 1 critic'))).errors).toEqual([
      'FORBIDDEN score',
    ]);
  });

  it('has format 2 only while it has a group role', async () => {
    const store = await STORES[kind]();
    const { access } = await tenants({ roleStore: store.open() });
    await access.roles.create(LEAD);
    expect(await store.format()).toBe(2);
    await access.roles.delete('lead');
    expect(await store.format()).toBe(1);
  });
});

it('writes the same bytes as the release while there is no group role', async () => {
  const [config, dir] = [folder(CONFIG), folder()];
  await makeHistory(createAccess, config, yamlRoleStore(dir));
  await makeHistory(createAccess, config, postgresRoleStore({ pool, prefix: 'same_' }));
  expect(filesIn(dir)).toEqual(written.files);
  expect(await rowsIn(sql, 'same_')).toEqual(written.rows);
});

describe.skipIf(!hasRelease)('the release', () => {
  const REFUSAL = /by a later version of Fieldgate/;
  let release;
  beforeAll(async () => {
    release = await unpackRelease();
  });
  afterAll(() => release.remove());

  async function startRelease(store) {
    const access = await release.createAccess({
      permissions: { write: 'Write' },
      roleStore: store.open(release),
      logger: { warn() {}, error() {} },
    });
    onTestFinished(() => access.close());
    const typeDefs = [release.accessTypeDefs, 'type Query { a: Int @permission(all: ["write"]) }'];
    const schema = release.protectSchema(makeExecutableSchema({ typeDefs }), access, {
      account: ({ user }) => user,
    });
    const may = async (role) =>
      !(await graphql({ schema, source: '{ a }', contextValue: { user: holding(role) } })).errors;
    return { access, may };
  }

  it('wrote what the fixture says', async () => {
    const [config, dir] = [folder(CONFIG), folder()];
    const roles = await makeHistory(release.createAccess, config, release.yamlRoleStore(dir));
    const tables = release.postgresRoleStore({ pool, prefix: 'old_' });
    await makeHistory(release.createAccess, config, tables);
    expect({ roles, files: filesIn(dir), rows: await rowsIn(sql, 'old_') }).toEqual({
      ...written,
      statements: undefined,
    });
  });

  it.each(Object.keys(STORES))(
    'refuses a %s store while it has a group role, even if it was running before',
    async (kind) => {
      const store = await STORES[kind]();
      const old = await startRelease(store);
      const { access } = await tenants({ roleStore: store.open() });
      expect(await old.may('boss')).toBe(true);
      await access.roles.create(LEAD);
      const before = await store.content();

      await expect(startRelease(store)).rejects.toThrow(REFUSAL);
      await expect(old.access.reload()).rejects.toThrow(REFUSAL);
      await expect(old.access.roles.create({ id: 'lead' })).rejects.toThrow(REFUSAL);
      await expect(old.access.roles.delete('clerk')).rejects.toThrow(REFUSAL);
      expect(await old.may('lead')).toBe(false);
      // Only the PostgreSQL store confirms its policy for each operation.
      expect(await old.may('boss')).toBe(kind === 'yaml');
      expect(await store.content()).toEqual(before);

      await access.roles.delete('lead');
      await old.access.roles.grant('clerk', ['write']);
      expect([await old.may('clerk'), await old.may('lead')]).toEqual([true, false]);
      expect(await (await startRelease(store)).may('clerk')).toBe(true);
    },
  );

  it('reads no group role as a site role after the format is set back in SQL', async () => {
    const store = await STORES.postgres();
    const old = await startRelease(store);
    await (await tenants({ roleStore: store.open() })).access.roles.create(LEAD);
    await sql(`update ${store.prefix}state set format = 1`);
    expect(await old.may('lead')).toBe(false);
    await expect(old.access.roles.delete('clerk')).rejects.toThrow('the row "lead"');
    await expect(startRelease(store)).rejects.toThrow('the row "lead"');
  });

  it('neither imports nor exports over a folder that has group roles', async () => {
    const [dir, other] = [folder(), folder(written.files)];
    await tenants({ roleStore: yamlRoleStore(dir) });
    const before = [filesIn(dir), filesIn(other)];
    for (const command of ['import', 'export']) {
      for (const [files, store] of [
        [dir, other],
        [other, dir],
      ]) {
        let err = '';
        const terminal = { out() {}, err: (text) => (err += text) };
        expect(await release.run(['roles', command, files, '--store', store], terminal)).toBe(1);
        expect(err).toMatch(REFUSAL);
      }
    }
    expect([filesIn(dir), filesIn(other)]).toEqual(before);
  });
});
