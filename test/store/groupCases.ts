import { expect, it, onTestFinished } from 'vitest';
import { member, tenants } from '../fixtures/tenants.js';
import { fieldgate } from '../fixtures/cli.js';
import { folder, writeFiles } from '../fixtures/folder.js';
import { holding } from '../fixtures/setup.js';
import { filesIn } from './history.js';
import { startOn } from './storeCases.js';

async function start(roleStore, options) {
  const server = await tenants({ roleStore, ...options });
  onTestFinished(() => server.access.close());
  return { ...server, roles: server.access.roles };
}

const VISITOR = {
  'group.role.visitor.yml':
    'uuid: a1\ngroup_type: org\nscope: outsider\nglobal_role: secret\npermissions: [read]',
  'language/fi/group.role.visitor.yml': 'label: Vieras',
};

/** What holds of group roles in any store. The arguments are those of `storeCases`. */
export function groupCases(newStore, flagsOf) {
  it('seeds group roles, and keeps their changes over a restart', async () => {
    const [store, config] = [newStore(), folder(VISITOR)];
    const first = await start(store, { config });
    expect([first.access.problems, first.access.notices]).toEqual([[], []]);
    await first.roles.revoke('guest', ['read']);
    await first.roles.update('editor', { isAdmin: true });
    await first.roles.delete('lead');
    await first.roles.create({ id: 'all', groupType: 'project', scope: 'insider' });
    await first.roles.grant('all', ['read']);

    const { seen, roles, access } = await start(store, { config });
    expect(roles.list()).toEqual(first.roles.list());
    expect(await seen(member('project 2'))).toEqual([2]);
    expect(await seen(member('org 2 editor'))).toEqual([3]);
    expect(await seen(holding('secret'))).toEqual([1, 2, 3]);
    expect(await seen(holding('all', 'editor', 'visitor'))).toEqual([]);
    expect([access.problems, access.notices].map((all) => all.map(({ code }) => code))).toEqual([
      ['role-not-stored', 'role-not-stored'],
      ['group-role-not-stored'],
    ]);
  });

  it.each([
    ['scope: insider\nglobal_role: secret', 'an insider role of "org" for "secret"'],
    ['scope: outsider\nglobal_role: admin', 'an outsider role of "org" for "admin"'],
  ])('logs once that the correction %j of a seeded role has no effect', async (keys, kind) => {
    const [store, config] = [newStore(), folder(VISITOR)];
    const { access, logs } = await start(store, { config, failOnNotices: true });
    writeFiles(config, {
      'group.role.visitor.yml': `group_type: org\n${keys}\npermissions: [read]`,
    });
    await access.reload();
    await access.reload();
    const restarted = await start(store, { config, failOnNotices: true });
    const expected = `configured as ${kind}, but stored as an outsider role of "org" for "secret"`;
    for (const each of [logs, restarted.logs])
      expect(each.filter((line) => line.endsWith('[scope-not-stored]'))).toEqual([
        expect.stringContaining(expected),
      ]);
  });

  it('keeps the group roles of a type that this process lacks', async () => {
    const store = newStore();
    const first = await start(store, { config: folder(VISITOR) });
    const before = first.roles.list();
    const other = await startOn(store, { roles: [] });
    expect(other.access.notices.map(({ code }) => code)).toEqual(['unused-group-type']);
    expect([await other.may('lead'), await other.may('owner')]).toEqual([false, false]);
    await expect(other.roles.create({ id: 'lead' })).rejects.toThrow('exists already');
    await expect(other.roles.delete('secret')).rejects.toThrow('"visitor"');
    await other.roles.create({ id: 'clerk' });
    await other.roles.delete('clerk');
    await first.access.reload();
    expect(first.roles.list()).toEqual(before);
  });

  if (!flagsOf) return;
  async function withCommand(started = start) {
    const [store, root] = [newStore(), folder()];
    const server = await started(store, { config: folder(VISITOR) });
    const command = (...args) => fieldgate(root, 'roles', ...args, ...flagsOf(store));
    expect((await command('export', '@')).code).toBe(0);
    return { ...server, root, command };
  }

  it('exports and imports group roles whole, with no flag', async () => {
    const { roles, access, command, seen } = await withCommand();
    const before = roles.list();
    await roles.delete('visitor');
    await roles.revoke('guest', ['read']);
    expect((await command('import', '@')).out).toMatch(
      /^update guest\n {2}\+ read\ncreate visitor\n[^]*groupType: "org"\n {2}scope: "outsider"\n {2}globalRole: "secret"\n/,
    );
    await access.reload();
    expect(roles.list()).toEqual(before);
    expect(await seen(member('project 1 guest'))).toEqual([1]);
  });

  it("imports a folder's first group roles only when asked to", async () => {
    const { roles, access, command, root } = await withCommand(startOn);
    writeFiles(root, VISITOR);
    expect((await command('import', '@')).out).toMatch(
      /Left out 1 group role file.*--groups.*\nChanged 0 roles/,
    );
    expect((await command('import', '@', '--groups')).out).toMatch(/^create visitor/);
    await access.reload();
    expect(roles.list().find(({ id }) => id === 'visitor')).toMatchObject({
      globalRole: 'secret',
      translations: { fi: 'Vieras' },
    });
  });

  it.each([
    ['group_type: org', 'an individual role of "org"'],
    ['group_type: project\nscope: outsider', 'an outsider role of "project" for "authenticated"'],
  ])('refuses to import a role that has become %j', async (text, kind) => {
    const { command, root, access, seen } = await withCommand();
    writeFiles(root, { 'group.role.guest.yml': `${text}\npermissions: [read]` });
    expect(await command('import', '@')).toMatchObject({
      code: 1,
      err: expect.stringContaining(
        `"guest" changes from an individual role of "project" to ${kind}`,
      ),
    });
    await access.reload();
    expect(await seen(member('org 1 guest'))).toEqual([]);
  });

  it('refuses an import that deletes a site role which a group role names', async () => {
    const { command, root } = await withCommand();
    writeFiles(root, { 'part/user.role.read.yml': 'permissions: [read]' });
    writeFiles(`${root}/part`, VISITOR);
    expect((await command('import', '@part')).err).toContain(
      'no site role "secret", which the group role "visitor" names',
    );
  });

  it('exports a role that was made anew as another kind, and says so', async () => {
    const { command, root, roles } = await withCommand();
    await roles.delete('visitor');
    await roles.create({ id: 'visitor' });
    expect((await command('import', '@')).err).toContain('changes from a site role to an outsider');
    expect((await command('export', '@')).out).toContain('for "secret" to a site role.');
    expect(Object.keys(filesIn(root)).filter((name) => name.includes('visitor'))).toEqual([
      'user.role.visitor.yml',
    ]);
  });
}
