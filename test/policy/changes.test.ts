import { createAccess } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { admin, holding, setup, signal } from '../fixtures/setup.js';

const FILES = {
  'things.permissions.yml': 'see: See\nsort: Sort\npermission_callbacks: [perType]\n',
  'user.role.editor.yml': 'label: Editor\npermissions: [see, edit toy]\n',
  'language/fi/user.role.editor.yml': 'label: Toimittaja\n',
};
const sdl = `type Query {
  a: Int @permission(all: ["see"])
  b: Int @permission(all: ["edit toy"])
}`;
const perType = (types) => async () =>
  Object.fromEntries(
    types.map((type) => [
      `edit ${type}`,
      {
        title: '%type: edit',
        titleArgs: { '%type': `${type} $& %type` },
        dependencies: { config: [`type.${type}`] },
      },
    ]),
  );

async function site(types = ['toy'], options = {}) {
  const config = folder(FILES);
  const permissionCallbacks = { perType: perType(types) };
  const rootValue = { a: 1, b: 2 };
  return { config, ...(await setup({ config, permissionCallbacks, sdl, rootValue, ...options })) };
}

async function catalog(run) {
  const query = `{ permissions { catalog(language: "fi") {
    permissions { name title provider restricted } roles { id label }
  } } }`;
  return (await run(query, admin)).data.permissions.catalog;
}

it('fills titles from callbacks, translates labels and lets definitions be altered', async () => {
  const { run } = await site(['toy'], {
    alterPermissions(definitions) {
      definitions.see['restrict access'] = true;
      delete definitions.sort;
    },
  });
  const { permissions, roles } = await catalog(run);
  expect(permissions.filter(({ provider }) => provider === 'things')).toEqual([
    { name: 'edit toy', title: 'toy $& %type: edit', provider: 'things', restricted: false },
    { name: 'see', title: 'See', provider: 'things', restricted: true },
  ]);
  expect(roles).toContainEqual({ id: 'editor', label: 'Toimittaja' });
  expect(roles).toContainEqual({ id: 'anonymous', label: 'Anonymous user' });
});

describe('reload', () => {
  it('reads files and runs callbacks again', async () => {
    const types = ['toy'];
    const { access, run, config } = await site(types);
    const account = access.account(holding('editor'));
    types.push('tool');
    writeFiles(config, { 'user.role.editor.yml': 'permissions: [edit tool]' });
    await access.reload();
    expect((await run('{ a }', holding('editor'))).errors).toEqual(['FORBIDDEN a']);
    expect(account.hasPermission('edit tool')).toBe(true);
    expect(access.problems).toEqual([]);
  });

  it.each([
    [{ 'user.role.other.yml': 'is_admin: yes' }, '"is_admin" must be true or false'],
    [{ 'x.access.yml': 'Query.a: { _access: "FALSE" }' }, 'Rules change only on a restart'],
    [{ 'things.permissions.yml': 'permission_callbacks: [perType]' }, 'unknown permission "see"'],
  ])('changes nothing if it fails: %j', async (files, message) => {
    const { access, run, config } = await site();
    writeFiles(config, { 'user.role.editor.yml': 'permissions: []', ...files });
    await expect(access.reload()).rejects.toThrow(message);
    expect(await run('{ a }', holding('editor'))).toEqual({ data: { a: 1 } });
  });

  it('lets the later of two reloads win, however slow the first', async () => {
    const [slow, reached] = [signal(), signal()];
    let calls = 0;
    const callback = async () => {
      if (++calls === 2) await (reached.fire(), slow.fired);
      return { [`made ${calls}`]: 'Made' };
    };
    const access = await createAccess({
      permissions: { permission_callbacks: ['callback'] },
      permissionCallbacks: { callback },
      roles: [{ id: 'r', permissions: ['made 3'] }],
    });
    const reloads = [access.reload(), access.reload()];
    await reached.fired;
    slow.fire();
    await Promise.all(reloads);
    expect(access.problems).toEqual([]);
  });

  it('reports a callback that throws', async () => {
    const permissionCallbacks = { perType: () => Promise.reject(new Error('no database')) };
    await expect(createAccess({ config: folder(FILES), permissionCallbacks })).rejects.toThrow(
      /things.permissions.yml:3:\d+ The permission callback "perType" threw: no database/,
    );
  });
});

describe('removeDependency', () => {
  it('drops the permissions, takes them from roles and keeps the roles', async () => {
    const { access, run } = await site(['toy', 'tool']);
    expect(await access.removeDependency('config', 'type.toy')).toEqual({
      permissions: ['edit toy'],
      roles: ['editor'],
    });
    const denied = { data: { a: 1, b: null }, errors: ['FORBIDDEN b'] };
    expect(await run('{ a b }', holding('editor'))).toEqual(denied);
    const names = (await catalog(run)).permissions.map(({ name }) => name);
    expect([names.includes('edit toy'), names.includes('edit tool')]).toEqual([false, true]);

    await access.reload();
    expect(await run('{ a b }', holding('editor'))).toEqual(denied);
  });

  it('counts the provider as a module', async () => {
    const { access } = await site();
    expect((await access.removeDependency('config', 'things')).permissions).toEqual([]);
    const { permissions } = await access.removeDependency('module', 'things');
    expect(permissions).toEqual(['edit toy', 'see', 'sort']);
    await expect(access.removeDependency('modul', 'things')).rejects.toThrow('takes a kind');
  });
});
