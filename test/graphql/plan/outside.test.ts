import { yamlRoleStore } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { folder } from '../../fixtures/folder.js';
import { admin, holding, setup, setupYoga, table } from '../../fixtures/setup.js';

const needs = (name) => ({ _permission: name });

describe('defaults', () => {
  const sdl = `interface Named { name: Int  shown: Int @public }
    type Query { thing: Thing @public  other: Other @public  bare: Int }
    type Thing implements Named {
      name: Int  shown: Int  plain: Int  own: Int @permission(all: ["read"])
      maybe: Int @customAccess(check: "no", entity: "Row", idField: "rowId", optional: true)
    }
    type Other @permission(all: ["read"]) { plain: Int }`;
  const values = { name: 1, shown: 1, plain: 1, own: 1, maybe: 1, rowId: null };
  const start = (options) =>
    setup({
      sdl,
      rootValue: { thing: values, other: values, bare: 1 },
      checks: { no: () => false },
      entities: { Row: table([]).entity },
      ...options,
    });
  const open = async ({ run }, caller) => {
    const { data } = await run(
      '{ thing { name shown plain own maybe } other { plain } bare }',
      caller,
    );
    const all = { ...data.thing, other: data.other?.plain, bare: data.bare };
    return Object.keys(all)
      .filter((key) => all[key])
      .join(' ');
  };

  it("close every field that is not opened, but Fieldgate's own and introspection", async () => {
    const app = await start({
      config: folder({ 'app.access.yml': `'*.*': { _access: 'FALSE' }` }),
    });
    expect(await open(app, admin)).toBe('shown own');
    expect(
      await app.run('{ permissions { isAdmin } __type(name: "Other") { name } }', admin),
    ).toEqual({
      data: { permissions: { isAdmin: true }, __type: { name: 'Other' } },
    });
    expect(app.access.notices).toEqual([]);
  });

  it('go by the nearest, and rules on types add to them', async () => {
    const app = await start({
      rules: { '*.*': needs('write'), 'Named.*': needs('secret'), 'Query.*': { _access: 'TRUE' } },
    });
    expect(await open(app, holding())).toBe('shown bare');
    expect(await open(app, holding('secret'))).toBe('name shown bare');
    expect(await open(app, holding('write'))).toBe('shown plain maybe bare');
    expect(await open(app, holding('write', 'read'))).toBe('shown plain own maybe other bare');
    const own = await start({
      rules: { '*.*': needs('write'), 'Named.*': needs('secret'), 'Thing.*': needs('read') },
    });
    expect(await open(own, holding('read'))).toBe('name shown plain own maybe');
  });

  it.each([
    [{ '*.*': needs('write') }, 'Thing.*'],
    [{ '*.*': needs('write') }, 'Named.*'],
    [{ 'Named.*': needs('write') }, 'Thing.*'],
  ])('%j is not displaced by an optional rule at %s, which adds to it', async (far, near) => {
    const _custom_access = { check: 'no', entity: 'Row', idField: 'rowId', optional: true };
    const name = async (rowId, caller) => {
      const { run } = await start({
        rules: { ...far, [near]: { _custom_access }, 'Query.*': { _access: 'TRUE' } },
        rootValue: { thing: { name: 1, rowId } },
      });
      return (await run('{ thing { name } }', caller)).data.thing.name;
    };
    expect(await name(null, holding())).toBe(null);
    expect(await name(null, holding('write'))).toBe(1);
    expect(await name(7, holding('write'))).toBe(null);
  });

  it.each([
    [{ 'Int.*': needs('read') }, 'Int.*: only an object type or an interface takes a default.'],
    [
      { 'Thnig.*': needs('read') },
      'Thnig.*: the schema has no such coordinate. Did you mean "Thing.*"?',
    ],
    [{ '*.name': needs('read') }, '*.name: the schema has no such coordinate.'],
    [{ '*.*': { _omit_denied: true } }, '@omitDenied cannot be enforced on a default.'],
  ])('stop start-up for %j', async (rules, message) => {
    await expect(start({ rules })).rejects.toThrow(message);
  });
});

describe("Drupal's other keys", () => {
  const rules = {
    'Query.both': { _role: 'read, write' },
    'Query.either': { _role: 'read+write' },
    'Query.in': { _user_is_logged_in: 'TRUE' },
    'Query.out': { requirements: { _user_is_logged_in: false } },
  };
  const options = {
    sdl: 'type Query { both: Int either: Int in: Int out: Int }',
    resolvers: {
      Query: Object.fromEntries(['both', 'either', 'in', 'out'].map((name) => [name, () => 1])),
    },
    roles: [{ id: 'twin', permissions: ['read'] }],
    rules,
  };
  const CASES = [
    [null, 'out'],
    [holding('anonymous'), 'in'],
    [holding('read'), 'either in'],
    [holding('twin'), 'in'],
    [holding('write', 'read'), 'both either in'],
    [admin, 'in'],
  ];

  it('ask for roles, which neither an admin nor the same permissions stand for', async () => {
    const { run } = await setup(options);
    for (const [caller, expected] of CASES) {
      const { data } = await run('{ both either in out }', caller);
      expect(
        Object.keys(data)
          .filter((key) => data[key])
          .join(' '),
      ).toBe(expected);
    }
  });

  it('keep a role that they name from being deleted, and start on a store that lacks it', async () => {
    const store = folder({ 'user.role.read.yml': 'permissions: [read]' });
    const { access, run } = await setup({ ...options, roleStore: yamlRoleStore(store) });
    await expect(access.roles.delete('read')).rejects.toThrow('the rule on Query.both names it.');
    expect((await run('{ either }', holding('write'))).errors).toEqual(['FORBIDDEN either']);
  });

  it('say that a group role is none of theirs', async () => {
    const roles = [{ id: 'lead', groupType: 'team', scope: 'individual', permissions: [] }];
    const entities = { Team: { load: () => [], properties: { id: 'integer' }, group: 'team' } };
    await expect(
      setup({ ...options, roles, entities, rules: { ...rules, 'Query.in': { _role: 'lead' } } }),
    ).rejects.toThrow('"lead" is a group role, and "_role" takes site roles.');
  });

  it('count for hideDenied', async () => {
    const { run } = await setupYoga({ ...options, guard: { hideDenied: true } });
    for (const [caller, expected] of CASES) {
      const { data } = await run('{ __type(name: "Query") { fields { name } } }', caller);
      expect(
        data.__type.fields
          .map(({ name }) => name)
          .join(' ')
          .replace(/permissions/, '')
          .trim(),
      ).toBe(expected);
    }
  });

  it.each([
    [{ _role: 'raed' }, 'unknown site role "raed". Did you mean "read"?'],
    [{ _role: 'read,write+secret' }, 'mixes "," (all) and "+" (any).'],
    [{ _role: ['read'] }, '"_role" must be ids'],
    [{ _user_is_logged_in: 'yes' }, `"_user_is_logged_in" must be 'TRUE' or 'FALSE'.`],
    [
      { _access: true, _invalidates: 'Row' },
      '@invalidates belongs on a field of the mutation type',
    ],
  ])('stop start-up for %j', async (rule, message) => {
    await expect(setup({ ...options, rules: { ...rules, 'Query.in': rule } })).rejects.toThrow(
      message,
    );
  });
});

it('takes _omit_denied and _invalidates from a file', async () => {
  const { rows, entity } = table([
    { id: 1, open: true },
    { id: 2, open: false },
  ]);
  const { run } = await setup({
    sdl: 'type Query { rows: [Row!]! } type Row { id: ID! } type Mutation { flip(id: ID!): Boolean }',
    rootValue: { rows, flip: ({ id }) => (rows[id - 1].open = !rows[id - 1].open) },
    entities: { Row: entity },
    checks: { open: ({ entity }) => entity.open },
    config: folder({
      'app.access.yml': `
        Row: { _custom_access: { check: open, entity: Row } }
        Query.rows: { _omit_denied: true }
        Mutation.flip: { _access: 'TRUE', _invalidates: Row }`,
    }),
  });
  expect(await run('{ rows { id } }')).toEqual({ data: { rows: [{ id: '1' }] } });
  await run('mutation { flip(id: 1) }');
  expect(await run('{ rows { id } }')).toEqual({ data: { rows: [] } });
});
