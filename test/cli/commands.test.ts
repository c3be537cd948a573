import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { folder, writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';

const SCHEMA = `type Query {
  settings: Settings @permission(any: ["configure", "edit"])
  post(id: ID, draft: Boolean @permission(all: ["edit"])): Int @customAccess(check: "view")
}
type Settings { name: String }
`;
const SITE = {
  'schema/a.graphql': SCHEMA,
  'schema/b.graphql': 'type Query { version: Int @public }',
  'config/app.permissions.yml':
    'edit: Edit\nconfigure:\n  title: Configure\n  restrict access: true\n',
  'config/user.role.editor.yml': 'weight: 2\npermissions: [edit]\n',
};
const FLAGS = ['--schema', '@schema/*.graphql', '--config', '@config'];
const onSite = (files, ...args) => fieldgate(folder({ ...SITE, ...files }), ...args, ...FLAGS);

it('prints its version and help', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await fieldgate('.', '--version')).toMatchObject({ code: 0, out: `${version}\n` });
  expect(await fieldgate('.', 'diff', '--help')).toMatchObject({
    code: 0,
    out: expect.stringContaining('--fail-on-gain'),
  });
});

it.each([
  [[], 'Usage'],
  [['chek'], 'Did you mean check?'],
  [['check'], 'Give --schema, --config or both'],
  [['check', '--schema', '@none/*.graphql'], 'No schema file matches'],
  [['check', '--access', '@none.js'], 'there is no file'],
  [['matrix', '--config', '@config'], 'Give the schema'],
  [['matrix', '--format', 'xml', ...FLAGS], 'Allowed choices'],
  [['diff', ...FLAGS], 'Give --base-schema'],
  [['explain', 'Query.setings', ...FLAGS], 'Did you mean "Query.settings"?'],
  [['explain', 'Query.settings', '--role', 'editr', ...FLAGS], 'Did you mean "editor"?'],
])('exits with 2 on %j', async (args, message) => {
  expect(await fieldgate(folder(SITE), ...args)).toEqual({
    code: 2,
    out: '',
    err: expect.stringContaining(message),
  });
});

describe('check', () => {
  it('passes a sound project, and says what it could not check', async () => {
    expect(await onSite({}, 'check', '--strict')).toMatchObject({
      code: 0,
      out: expect.stringContaining(
        '\nNot checked: Names of checks and entities, and any policy given in code. Add --access.\n0 errors, 0 warnings.\n',
      ),
    });
  });

  it('lists errors of the files and the schema together, with places and nearest names', async () => {
    const { code, out } = await onSite(
      {
        'schema/b.graphql':
          'extend type Query {\n  a: Int @permission(all: ["edti"])\n  b: Int\n}\ntype T { c: Int @permision }',
        'config/user.role.x.yml': 'is_admin: "no"',
        'config/x.access.yml': 'Query.setings: { _access: "FALSE" }',
      },
      'check',
    );
    expect(code).toBe(1);
    expect(out.split('\n').slice(2, 7)).toEqual([
      expect.stringMatching(/^config\/user.role.x.yml:1:11 error: Role "x": "is_admin"/),
      'schema/b.graphql:5:17 error: Unknown directive "@permision". Did you mean "@permission"?',
      'config/x.access.yml:1:18 error: Query.setings: the schema has no such coordinate. Did you mean "Query.settings"?',
      'schema/b.graphql:2:10 error: Query.a: unknown permission "edti". Did you mean "edit"?',
      expect.stringMatching(/^schema\/b.graphql:3:3 error: Query.b: this root field has no rule/),
    ]);
  });

  it.each([
    ['type Query {', /^schema\/b.graphql:1:13 error: Syntax Error/m],
    [
      'type T { a: Strng }',
      /^schema\/b.graphql:1:13 error: Unknown type "Strng". Did you mean "String"/m,
    ],
    [
      'union U @permission(all: ["edit"]) = Settings',
      /^schema\/b.graphql:1:9 error: .* may not be used on UNION/m,
    ],
  ])('places the error in %j', async (sdl, message) => {
    expect(await onSite({ 'schema/b.graphql': sdl }, 'check')).toMatchObject({
      code: 1,
      out: expect.stringMatching(message),
    });
  });

  it('warns of likely mistakes, and fails on them only with --strict', async () => {
    const files = {
      'schema/b.graphql': `type Row @permission(all: ["edit"]) { a: Int! @permission(all: ["edit"]) }
        type Page { all: [Row!]!, some: [Row]!, quiet: [Row!]! @omitDenied }`,
      'config/more.permissions.yml': 'idle: Idle',
      'config/user.role.anonymous.yml': 'permissions:\n  - configure',
    };
    const { code, out } = await onSite(files, 'check', '--json');
    expect(code).toBe(0);
    expect(
      JSON.parse(out).problems.map(({ file, line, message }) => `${file}:${line} ${message}`),
    ).toEqual([
      'config/user.role.anonymous.yml:2 Role "anonymous" grants the restricted permission "configure".',
      'config/more.permissions.yml:1 Permission "idle" is unused: no rule names it, though a check may.',
      'schema/b.graphql:1 Row.a is non-null, so a denial nulls the Row that has it. Make it nullable.',
      expect.stringMatching(/^schema\/b.graphql:2 Page.all is non-null.*add @omitDenied/),
    ]);
    expect((await onSite(files, 'check', '--strict')).code).toBe(1);
  });

  it("knows callbacks and checks only from the application's engine", async () => {
    const root = scratch();
    writeFiles(root, {
      ...SITE,
      'schema/b.graphql': 'type Query { a: Int @permission(all: ["made by code"]) }',
      'config/more.permissions.yml': 'permission_callbacks: [more]',
      'access.mjs': `import { createAccess } from 'fieldgate';
        export const access = createAccess({
          config: new URL('config', import.meta.url),
          permissionCallbacks: { more: () => ({ 'made by code': 'Made' }) },
          checks: { veiw: () => true },
        });`,
    });
    const without = await fieldgate(root, 'check', ...FLAGS);
    expect(without.code).toBe(0);
    expect(without.out).toMatch(
      /warning: .*"made by code". A callback may[^]*Not checked: .*callbacks "more"/,
    );
    expect(
      await fieldgate(root, 'check', '--schema', '@schema', '--access', '@access.mjs'),
    ).toMatchObject({
      code: 1,
      out: 'Read from config: 2 permissions files, 1 role file, 0 rules files.\nschema/a.graphql:3:64 error: Query.post: unknown check "view". Did you mean "veiw"?\n1 error, 0 warnings.\n',
    });
  });
});

describe('matrix', () => {
  it('shows fields by roles, and "no" where every route is denied', async () => {
    expect((await onSite({}, 'matrix')).out.split('\n')).toEqual([
      'Field               anonymous  authenticated  editor',
      'Query.post          check      check          check',
      'Query.post(draft:)  no         no             check',
      'Query.settings      no         no             yes',
      'Query.version       yes        yes            yes',
      'Settings.name       no         no             yes',
      '',
    ]);
  });

  it.each([
    ['csv', `Field,"'=a|b,""c""\\u001b",anonymous,authenticated,editor\r`],
    ['markdown', '| Field | =a\\|b,"c"\\\\u001b | anonymous | authenticated | editor |'],
  ])("keeps a role's id as text in %s", async (format, head) => {
    const { out } = await onSite(
      { 'config/user.role.=a|b,"c"\x1b.yml': '' },
      'matrix',
      '--format',
      format,
    );
    expect(out.split('\n')[0]).toBe(head);
  });

  it('gives no table for a project that would not start', async () => {
    const result = await onSite({ 'schema/b.graphql': 'type Query { a: Int }' }, 'matrix');
    expect(result).toEqual({ code: 1, out: '', err: expect.stringContaining('has no rule') });
  });
});

it('explain names each rule, its place, and who grants or lacks what', async () => {
  expect(
    (await onSite({}, 'explain', 'Query.settings', '--role', 'editor')).out.split('\n'),
  ).toEqual([
    'Query.settings for authenticated + editor: allowed',
    '',
    '@permission(any: ["configure","edit"]): met',
    '  on Query.settings, at schema/a.graphql:2:22',
    '  "configure" is lacking in authenticated and editor',
    '  "edit" is granted by editor',
    '',
  ]);
  expect((await onSite({}, 'explain', 'Settings.name')).out).toMatch(
    /anonymous: denied[^]*leads to Settings is denied/,
  );
});

describe('diff', () => {
  async function changesOf(files) {
    const base = folder(SITE);
    const args = ['--base-schema', `${base}/schema`, '--base-config', `${base}/config`];
    const { code, out } = await onSite(files, 'diff', '--json', '--fail-on-gain', ...args);
    const { gains, losses } = JSON.parse(out);
    expect(code).toBe(gains.length > 0 ? 1 : 0);
    return [...gains, ...losses].map(
      ({ change, role, coordinate }) => `${change} ${role} ${coordinate}`,
    );
  }
  const schema = (from, to) => ({ 'schema/a.graphql': SCHEMA.replace(from, to) });

  it.each([
    ['a check that is left on the result alone', 'a: T @customAccess(check: "x")', 'a: T'],
    ['a field that leads to another type', 'a: U, t: T', 'a: T, t: T'],
  ])('fails on %s', async (_what, before, after) => {
    const types =
      'type T @customAccess(check: "x") { n: Int } type U @customAccess(check: "x") { n: Int }';
    const root = folder({
      'base.graphql': `type Query { ${before} } ${types}`,
      'head.graphql': `type Query { ${after} } ${types}`,
    });
    const args = ['--base-schema', '@base.graphql', '--schema', '@head.graphql', '--fail-on-gain'];
    expect(await fieldgate(root, 'diff', ...args)).toMatchObject({
      code: 1,
      out: expect.stringMatching(/gain +anonymous +Query.a/),
    });
  });

  it.each([
    ['nothing', {}, []],
    ['a new role with no grants', { 'config/user.role.new.yml': '' }, []],
    [
      'a new role with a grant',
      { 'config/user.role.new.yml': 'permissions: [configure]' },
      ['gain new Query.settings', 'gain new Settings.name'],
    ],
    [
      'a stricter rule',
      schema('any:', 'all:'),
      ['loss editor Query.settings', 'loss editor Settings.name'],
    ],
    [
      "an argument's rule taken away",
      schema(' @permission(all: ["edit"])', ''),
      ['gain anonymous Query.post(draft:)', 'gain authenticated Query.post(draft:)'],
    ],
    [
      'a new field',
      schema('name: String', 'name: String, key: String'),
      ['gain editor Settings.key'],
    ],
    [
      'another check',
      schema('"view"', '"other"'),
      expect.arrayContaining(['gain anonymous Query.post']),
    ],
  ])('sees %s', async (_what, files, changes) => {
    expect(await changesOf(files)).toEqual(changes);
  });
});
