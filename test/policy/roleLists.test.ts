import { expect, it } from 'vitest';
import { createTestAccess, setup } from '../fixtures/setup.js';

const guarded = () =>
  setup({
    sdl: `type Query { a: Int @permission(all: ["read"]), b: Int @permission(all: ["write"]) }`,
    rootValue: { a: 1, b: 2 },
  });

it('follows a list of roles that is changed in place', async () => {
  const { run } = await guarded();
  const user = { id: 1, roles: ['read', 'write'] };
  expect((await run('{ a b }', user)).data).toEqual({ a: 1, b: 2 });
  user.roles.pop();
  expect((await run('{ a b }', user)).data).toEqual({ a: 1, b: null });
  user.roles[0] = 'write';
  expect((await run('{ a b }', user)).data).toEqual({ a: null, b: 2 });
});

it('does not take a list for one that it starts with, or that reads the same joined', async () => {
  const { run } = await guarded();
  for (const [roles, data] of [
    [['read'], { a: 1, b: null }],
    [['read', 'write'], { a: 1, b: 2 }],
    [['read', 'other'], { a: 1, b: null }],
    [['read,write'], { a: null, b: null }],
    [[], { a: null, b: null }],
  ]) {
    expect((await run('{ a b }', { id: 1, roles })).data).toEqual(data);
  }
});

it.each([
  [['read', 1]],
  [['read', undefined]],
  [[['read']]],
  [Object.assign(['read'], { 2: 'x' })],
])('refuses %j, though it knows a list like it', async (roles) => {
  const { run } = await guarded();
  expect((await run('{ a }', { id: 1, roles: ['read'] })).data).toEqual({ a: 1 });
  expect((await run('{ a }', { id: 1, roles })).errors).toEqual(['The account is not valid. a']);
});

it('gives one list different permissions under different policies', async () => {
  const user = { id: 1, roles: ['editor'] };
  const one = await createTestAccess({ roles: [{ id: 'editor', permissions: ['read'] }] });
  const other = await createTestAccess({ roles: [{ id: 'editor', permissions: [] }] });
  const mayRead = ({ access }) => access.account(user).hasPermission('read');
  expect([one, other].map(mayRead)).toEqual([true, false]);
  await one.access.roles.revoke('editor', ['read']);
  expect(mayRead(one)).toBe(false);
});

it('answers rightly for more lists, and longer ones, than it remembers', async () => {
  const { access } = await createTestAccess();
  const many = Array.from({ length: 40 }, (_, n) => `group ${n}`);
  const lists = [
    ...Array.from({ length: 5000 }, (_, n) => [`team ${n}`, n % 2 ? 'read' : 'write']),
    [...many, 'read'],
    [...many, 'write'],
    ['x'.repeat(200), 'read'],
  ];
  const wrong = [...lists, ...lists].filter((roles) => {
    const account = access.account({ id: 1, roles });
    const isSame = account.roles.join() === ['authenticated', ...roles].join();
    return !isSame || account.hasPermission('read') !== roles.includes('read');
  });
  expect(wrong).toEqual([]);
});

it('lets no caller change the roles that equal accounts share', async () => {
  const { access } = await createTestAccess();
  const rolesOf = (id) => access.account({ id, roles: ['cafe\u0301', 'caf\u00e9'] }).roles;
  expect(() => rolesOf(1).push('admin')).toThrow(TypeError);
  expect(rolesOf(2)).toEqual(['authenticated', 'caf\u00e9']);
});

it('bounds the lists that it remembers, in number and in size', async () => {
  const { access } = await createTestAccess();
  const rolesOf = (...roles) => access.account({ id: 1, roles }).roles;
  const first = rolesOf('remembered');
  expect(rolesOf('remembered')).toBe(first);
  for (let n = 0; n < 5000; n++) rolesOf(`crowd ${n}`);
  expect(rolesOf('remembered')).not.toBe(first);
  for (const large of [['x'.repeat(200)], Array.from({ length: 40 }, (_, n) => `group ${n}`)]) {
    expect(rolesOf(...large)).not.toBe(rolesOf(...large));
  }
});
