import { describe, expect, it } from 'vitest';
import { admin, holding } from '../fixtures/setup.js';
import { member, tenants, tenantsOnYoga } from '../fixtures/tenants.js';

const SUMMARY = '{ permissions { granted isAdmin grantedOn(entity: "Task", id: 1) } }';

describe('onlyPermissions', () => {
  it("leaves an admin's token what it lists, and no admin", async () => {
    const { run, access } = await tenants();
    const token = { ...admin, onlyPermissions: ['read', 'unknown'] };
    expect((await run(SUMMARY, token)).data.permissions).toEqual({
      granted: ['read'],
      isAdmin: false,
      grantedOn: ['read'],
    });
    expect(['read', 'write'].map(access.account(token).hasPermission)).toEqual([true, false]);
  });

  it('holds in groups, and grants nothing itself', async () => {
    const { run, seen } = await tenants();
    const owner = member('org 1 owner');
    expect(await seen({ ...owner, onlyPermissions: ['read'] })).toEqual([1, 2]);
    expect(await seen({ ...owner, onlyPermissions: [] })).toEqual([]);
    expect(await seen({ ...member(), onlyPermissions: ['read'] })).toEqual([]);
    const close = 'mutation { close(id: 1) }';
    expect((await run(close, owner)).data.close).toBe(true);
    expect((await run(close, { ...owner, onlyPermissions: ['read'] })).data.close).toBe(null);
  });

  it('keeps a token from the decisions that its user has cached', async () => {
    const { run } = await tenants({
      sdl: 'extend type Query { a(id: ID!): Int @customAccess(check: "c", entity: "Task") }',
      resolvers: { Query: { a: () => 1 } },
      checks: {
        c: async ({ account, holds }) =>
          account.hasPermission('secret') || holds('write', 'Task', 1),
      },
    });
    for (const user of [holding('secret'), member('project 1 lead')]) {
      expect((await run('{ a(id: 1) }', user)).data.a).toBe(1);
      expect((await run('{ a(id: 1) }', { ...user, onlyPermissions: ['read'] })).data.a).toBe(null);
    }
  });

  it('narrows what hideDenied shows', async () => {
    const { run } = await tenantsOnYoga({
      sdl: 'extend type Query { a: Int @permission(all: ["secret"]) }',
      guard: { hideDenied: true },
    });
    expect(await run('{ a }', admin)).toEqual({ data: { a: null } });
    expect(await run('{ a }', { ...admin, onlyPermissions: ['read'] })).toEqual({
      errors: ['GRAPHQL_VALIDATION_FAILED'],
    });
  });

  it.each([null, 'read', [1], new Set(['read']), Array(1)])(
    'is a fault as %o',
    async (onlyPermissions) => {
      const { seen, logs } = await tenants();
      expect(await seen({ ...admin, onlyPermissions })).toEqual([
        'The account is not valid. tasks',
      ]);
      expect(logs).toEqual([expect.stringContaining('onlyPermissions must be a list of strings')]);
    },
  );
});

describe('extraPermissions', () => {
  const user = { ...holding('read'), extraPermissions: ['write', 'secret'] };

  it('count only under allowExtraPermissions', async () => {
    const granted = async (options) =>
      (await (await tenants(options)).run(SUMMARY, user)).data.permissions.granted;
    expect(await granted({})).toEqual(['read']);
    expect(await granted({ allowExtraPermissions: true })).toEqual(['read', 'secret', 'write']);
  });

  it('do not give a permission that has been removed', async () => {
    const { run, access } = await tenants({
      sdl: 'extend type Query { old(id: ID!): Int @permission(all: ["old"], entity: "Task") }',
      permissions: { old: { dependencies: { config: ['gone'] } } },
    });
    const memberships = [{ type: 'org', id: 1, roles: [], extraPermissions: ['old'] }];
    const errors = async () => (await run('{ old(id: 1) }', { ...user, memberships })).errors;
    expect(await errors()).toBeUndefined();
    await access.removeDependency('config', 'gone');
    expect(await errors()).toEqual(['FORBIDDEN old']);
  });

  it('stay under the ceiling, in a membership too', async () => {
    const { run } = await tenants({ allowExtraPermissions: true });
    const memberships = [
      { type: 'org', id: 1, roles: [], extraPermissions: ['administer permissions'] },
    ];
    const token = { ...user, memberships, onlyPermissions: ['write'] };
    expect((await run(SUMMARY, token)).data.permissions.grantedOn).toEqual(['write']);
  });
});
