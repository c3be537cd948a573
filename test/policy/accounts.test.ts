import { describe, expect, it } from 'vitest';
import { admin, createTestAccess, holding, setup } from '../fixtures/setup.js';

const roles = [
  { id: 'anonymous', permissions: ['secret'] },
  { id: 'authenticated', permissions: ['read'] },
];

it('gives anonymous callers their own role only, and an id that no row has', async () => {
  const { access } = await createTestAccess({ roles });
  const nobody = access.account(null);
  expect(nobody).toMatchObject({ roles: ['anonymous'], isAnonymous: true, attributes: {} });
  expect(nobody.id).toMatch(/./);
  expect(['secret', 'read'].map(nobody.hasPermission)).toEqual([true, false]);
});

it('gives everyone else authenticated and their own roles', async () => {
  const { access } = await createTestAccess({ roles });
  const account = access.account({ id: 1, roles: ['write', 'anonymous', 'Secret', 'nope'] });
  expect(account).toMatchObject({ id: '1', isAnonymous: false });
  expect(account.roles).toEqual(['authenticated', 'write', 'Secret', 'nope']);
  expect(['read', 'write', 'secret'].map(account.hasPermission)).toEqual([true, true, false]);
});

it.each(['view fees: EU', 'read a, b', 'edit c++', 'constructor', '__proto__'])(
  'treats %j as an ordinary name',
  async (name) => {
    const { run } = await setup({
      permissions: { [name]: 'Odd' },
      roles: [{ id: name, permissions: [name] }],
      sdl: `type Query { a: Int @permission(all: [${JSON.stringify(name)}]) }`,
      rootValue: { a: 1 },
    });
    expect(await run('{ a }', holding(name))).toEqual({ data: { a: 1 } });
    expect(await run('{ a }', holding())).toEqual({ data: { a: null }, errors: ['FORBIDDEN a'] });
  },
);

it('logs an unknown permission once, which only admins hold', async () => {
  const { access, logs } = await createTestAccess();
  expect(access.account(holding('read')).hasPermission('raed')).toBe(false);
  expect(access.account(admin).hasPermission('raed')).toBe(true);
  expect(logs).toEqual([
    'fieldgate: Asked for the unknown permission "raed". Did you mean "read"?',
  ]);
});

describe('an account that is not valid', () => {
  const sdl = 'type Query { a: Int @permission(all: ["read"]), b: Int @public }';

  it.each([
    { roles: ['admin'] },
    { id: '', roles: ['admin'] },
    { id: NaN, roles: ['admin'] },
    { id: 'fieldgate:anonymous', roles: ['admin'] },
    { id: 1, roles: 'admin' },
    { id: 1 },
    'admin',
    false,
  ])('is a fault: %j', async (user) => {
    const { run, logs, access } = await setup({ sdl, roles, rootValue: { a: 1, b: 2 } });
    expect(await run('{ a b }', user)).toEqual({
      data: { a: null, b: 2 },
      errors: ['The account is not valid. a'],
    });
    expect(logs).toHaveLength(1);
    expect(() => access.account(user)).toThrow(TypeError);
  });

  it('is a fault if reading it fails, and the cause stays in the log', async () => {
    const account = () => Promise.reject(new Error('password=hunter2'));
    const { run, logs } = await setup({ sdl, guard: { account } });
    expect((await run('{ a }')).errors).toEqual(['The account could not be read. a']);
    expect(logs).toEqual([expect.stringContaining('hunter2')]);
  });
});
