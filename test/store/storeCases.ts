import { ConfigurationError, RoleChangeError } from 'fieldgate';
import { parse, subscribe } from 'graphql';
import { expect, it, onTestFinished } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';
import { brief, holding, setup } from '../fixtures/setup.js';
import { source } from '../fixtures/source.js';

export async function startOn(roleStore, options) {
  const server = await setup({
    sdl: 'type Query { a: Int @permission(all: ["read"]) } type Subscription { a: Int @permission(all: ["read"]) }',
    roles: [{ id: 'editor', permissions: ['read'] }],
    roleStore,
    ...options,
  });
  onTestFinished(() => server.access.close());
  const may = async (role) => !(await server.run('{ a }', holding(role))).errors;
  const role = (id) => server.access.roles.list().find((each) => each.id === id);
  return { ...server, roles: server.access.roles, may, role };
}

/** What holds with any store, and with none. `newStore()` gives an empty one. */
export function changeCases(newStore) {
  it('puts each change in force at once, and keeps it over a reload', async () => {
    const { roles, may, role, access } = await startOn(newStore());
    await roles.create({ id: 'clerk', label: 'Clerk' });
    expect(await may('clerk')).toBe(false);
    await roles.grant('clerk', ['read']);
    await roles.revoke('editor', ['read']);
    await roles.update('write', { label: 'Boss', weight: -3, isAdmin: true });
    await roles.delete('read');
    for (const step of [() => {}, () => access.reload()]) {
      await step();
      expect(await Promise.all(['clerk', 'editor', 'write', 'read'].map(may))).toEqual([
        true,
        false,
        true,
        false,
      ]);
      expect(role('write')).toMatchObject({ label: 'Boss', weight: -3 });
    }
  });

  it('refuses a wrong change whole', async () => {
    const { roles } = await startOn(newStore());
    const before = roles.list();
    for (const [change, message] of [
      [
        () => roles.grant('editor', ['write', 'raed']),
        'Unknown permission "raed". Did you mean "read"?',
      ],
      [() => roles.revoke('editor', ['read', 'raed']), 'Unknown permission'],
      [() => roles.grant('editr', ['write']), 'Did you mean "editor"?'],
      [() => roles.delete('anonymous'), 'built in'],
      [() => roles.delete('authenticated'), 'built in'],
      [() => roles.create({ id: 'Editor' }), 'exists already'],
      [() => roles.create({ id: '../x' }), "A role's id"],
      [() => roles.update('editor', { isAdmin: 'false' }), 'true or false'],
    ]) {
      const error = await change().catch((thrown) => thrown);
      expect([error.constructor, error.message]).toEqual([
        RoleChangeError,
        expect.stringContaining(message),
      ]);
    }
    expect(roles.list()).toEqual(before);
  });

  it('keeps all of many concurrent changes', async () => {
    const names = Array.from({ length: 12 }, (_, n) => `p${n}`);
    const permissions = Object.fromEntries(names.map((name) => [name, name]));
    const { roles, role, access } = await startOn(newStore(), { permissions });
    await Promise.all([...names.map((name) => roles.grant('editor', [name])), access.reload()]);
    await access.reload();
    expect(role('editor').permissions.sort()).toEqual([...names, 'read'].sort());
  });

  it('ends an open subscription whose role loses the permission', async () => {
    const events = source();
    const { roles, schema } = await startOn(newStore(), {
      resolvers: { Subscription: { a: { subscribe: events.subscribe } } },
    });
    const stream = await subscribe({
      schema,
      document: parse('subscription { a }'),
      contextValue: { user: holding('editor') },
    });
    await roles.revoke('editor', ['read']);
    events.emit({ a: 1 });
    expect(brief((await stream.next()).value)).toEqual({
      data: { a: null },
      errors: ['FORBIDDEN a'],
    });
  });
}

/** What holds over a restart. `flagsOf(store)` names it to the command, if that can reach it. */
export function storeCases(newStore, flagsOf) {
  changeCases(newStore);

  it('is seeded once, and warns of a configured role that differs, even if strict', async () => {
    const store = newStore();
    const first = await startOn(store);
    expect(first.access.problems).toEqual([]);
    await first.roles.revoke('editor', ['read']);
    await first.roles.delete('secret');
    const { may, role, access } = await startOn(store, { strict: true });
    expect([await may('editor'), role('secret')]).toEqual([false, undefined]);
    expect(access.problems.map(({ message }) => message)).toEqual([
      expect.stringMatching(/"editor" differs.*fieldgate roles import/),
      expect.stringMatching(/"secret" is not in the role store/),
    ]);
  });

  it('is not seeded by a start that fails on a rule', async () => {
    const store = newStore();
    const granting = (name) => ({
      roles: [{ id: 'editor', permissions: [name] }],
      sdl: 'type Query { a: Int }',
      rules: { 'Query.a': { _permission: 'view' } },
    });
    await expect(startOn(store, granting('veiw'))).rejects.toThrow(ConfigurationError);
    const { may, role } = await startOn(store, granting('view'));
    expect([await may('editor'), role('editor').permissions]).toEqual([true, ['view']]);
  });

  it('keeps any text as it is', async () => {
    const texts = [
      "'; drop table x; --",
      'a: b # c',
      'null',
      'yes',
      '007',
      '- x\n  y: "z"',
      '__proto__',
      '\0',
      ' 😀 ',
    ];
    const permissions = Object.fromEntries(texts.map((text) => [text, 'Odd']));
    const store = newStore();
    const { roles } = await startOn(store, { permissions });
    for (const [n, label] of texts.entries()) await roles.create({ id: `${n}`, label });
    await roles.grant('editor', texts);
    await roles.update('editor', { label: texts[5] });
    const { role } = await startOn(store, { permissions });
    expect(texts.map((_, n) => role(`${n}`).label)).toEqual(texts);
    expect([role('editor').label, role('editor').permissions.sort()]).toEqual([
      texts[5],
      [...texts, 'read'].sort(),
    ]);
  });

  it("keeps as text what JSON cannot hold in a role's other keys", async () => {
    const others = 'a: !!binary aGk=\nb: -0.0\nc: !!timestamp 2020-01-01\nd: !!set {x, y}';
    const { role, access } = await startOn(newStore(), {
      config: folder({ 'user.role.clerk.yml': others }),
    });
    expect(role('clerk').extra).toEqual({ a: 'aGk=', b: '-0.0', c: '2020-01-01', d: '{x, y}' });
    expect(access.problems).toEqual([]);
  });

  it('starts after a name that a rule uses has lost its last grant and its definition', async () => {
    const [store, sdl] = [newStore(), 'type Query { a: Int @permission(all: ["legacy"]) }'];
    const first = await startOn(store, {
      sdl,
      permissions: { legacy: { dependencies: { module: ['old'] } } },
      roles: [{ id: 'editor', permissions: ['legacy'] }],
    });
    await first.access.removeDependency('module', 'old');
    const { may, roles } = await startOn(store, { sdl });
    expect(await may('editor')).toBe(false);
    await roles.grant('editor', ['legacy']);
    expect(await may('editor')).toBe(true);
  });

  if (!flagsOf) return;
  it('exports and imports roles whole, and shows the changes first', async () => {
    const store = newStore();
    const config = folder({
      'user.role.clerk.yml': 'uuid: a1\nstatus: false\nsettings: { a: [1] }\npermissions: [read]',
      'language/fi/user.role.clerk.yml': 'label: Kirjuri',
    });
    const { roles, access } = await startOn(store, { config });
    const [before, root] = [roles.list(), folder()];
    const command = (...args) => fieldgate(root, 'roles', ...args, ...flagsOf(store));
    expect(await command('export', '@out')).toMatchObject({ code: 0 });
    await roles.delete('clerk');
    await roles.grant('editor', ['write']);

    const dry = await command('import', '@out', '--dry-run');
    expect(dry.out).toMatch(/^create clerk\n[^]*update editor\n {2}- write\nWould change 2 roles/);
    await access.reload();
    expect(roles.list()).not.toEqual(before);
    expect((await command('import', '@out')).out).toBe(dry.out.replace('Would change', 'Changed'));
    await access.reload();
    expect(roles.list()).toEqual(before);
    expect((await fieldgate(folder(), 'roles', 'import', '@', ...flagsOf(store))).code).toBe(2);
  });
}
