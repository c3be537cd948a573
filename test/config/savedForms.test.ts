import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { ConfigurationError, createAccess } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { admin, holding, setup } from '../fixtures/setup.js';

const CLEAN = {
  'café.permissions.yml': "voir le café:\n  title: 'Café – 5 €'\nread more: More\n",
  'user.role.editor.yml':
    'id: editor\nlabel: Rédacteur\npermissions:\n  - voir le café\n  - read more\n',
  'language/fi/user.role.editor.yml': 'label: Päätoimittaja\n',
  'café.access.yml': "Query.a:\n  _permission: 'voir le café'\n",
};

/** All that the files say, as a server tells it. */
async function policyOf(config) {
  const { run, access } = await setup({ config, sdl: 'type Query { a: Int }' });
  const catalog = '{ permissions { name title provider } roles { id label permissions } }';
  return [
    await run(
      `{ permissions { en: catalog ${catalog} fi: catalog(language: "fi") ${catalog} } }`,
      admin,
    ),
    await run('{ a }', holding('editor')),
    await run('{ a }', holding()),
    access.problems,
  ];
}

const utf16 = (text) => Buffer.from(text, 'utf16le');
const FORMS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'UTF-16 LE': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 with no mark': utf16,
  'Windows-1252': (text) => Buffer.from(text.replace('–', '\x96').replace('€', '\x80'), 'latin1'),
  'decomposed accents': (text) => text.normalize('NFD'),
  'a --- line': (text) => `---\n${text}...\n`,
  comments: (text) => `# A note.\n${text.replaceAll('\n', ' # why\n\n')}`,
  'no last line break': (text) => text.trimEnd(),
};

describe('the same policy is read from files with', () => {
  it.each(Object.keys(FORMS))('%s', async (form) => {
    const clean = await policyOf(folder(CLEAN));
    expect(clean.slice(1)).toEqual([
      { data: { a: null } },
      { data: { a: null }, errors: ['FORBIDDEN a'] },
      [],
    ]);
    for (const [name, text] of Object.entries(CLEAN)) {
      expect(await policyOf(folder({ ...CLEAN, [name]: FORMS[form](text) })), name).toEqual(clean);
    }
  });

  const role = (text) => ({ ...CLEAN, 'user.role.editor.yml': `label: Rédacteur\n${text}` });
  const renamed = (rename) =>
    Object.fromEntries(Object.entries(CLEAN).map(([name, text]) => [rename(name), text]));
  it.each([
    ['the ending .yaml', renamed((name) => name.replace('.yml', '.yaml'))],
    ['decomposed file names', renamed((name) => name.normalize('NFD'))],
    ['anchors', role('base: &all [voir le café, read more]\npermissions: *all')],
    ['a merge key', role('base: &base { permissions: [voir le café, read more] }\n<<: *base')],
    ['integer keys', role('permissions:\n  0: voir le café\n  7: read more')],
    [
      'empty files',
      {
        ...CLEAN,
        'a.permissions.yml': '',
        'b.permissions.yml': '# None.\n---\n',
        'c.access.yml': '{  }',
      },
    ],
    [
      "an editor's side files",
      { ...CLEAN, '._a.permissions.yml': '\0\x05', 'user.role.editor.yml~': ':' },
    ],
  ])('%s', async (_form, files) => {
    expect(await policyOf(folder(files))).toEqual(await policyOf(folder(CLEAN)));
  });

  it('linked folders, in a loop too', async () => {
    const [real, config] = [folder(CLEAN), folder()];
    for (const name of ['one', 'two']) symlinkSync(real, join(config, name));
    symlinkSync(config, join(real, 'back'));
    expect(await policyOf(config)).toEqual(await policyOf(folder(CLEAN)));
  });

  it("a Kubernetes ConfigMap's links", async () => {
    const config = folder();
    writeFiles(join(config, '..2026_01_01_00_00_00.1'), CLEAN);
    symlinkSync('..2026_01_01_00_00_00.1', join(config, '..data'));
    for (const name of Object.keys(CLEAN).map((path) => path.split('/')[0])) {
      symlinkSync(join('..data', name), join(config, name));
    }
    expect(await policyOf(config)).toEqual(await policyOf(folder(CLEAN)));
  });
});

it('compares names in NFC, from the SDL, the account and questions too', async () => {
  const name = 'voir le café'.normalize('NFD');
  const { run, access } = await setup({
    config: folder({ ...CLEAN, 'user.role.gérant.yml': 'permissions: [voir le café]' }),
    sdl: `type Query { a: Int @permission(all: ["${name}"]) }`,
  });
  const caller = holding('gérant'.normalize('NFD'));
  expect(await run(`{ a permissions { has(permission: "${name}") } }`, caller)).toEqual({
    data: { a: null, permissions: { has: true } },
  });
  expect(access.account(caller).hasPermission(name)).toBe(true);
});

it.each([
  ['id: editor\npermissions:\n\t- read\n', 3, /Tabs are not allowed/],
  [
    'permissions: [a]\nlabel: x\npermissions: [b]\n',
    3,
    /Duplicate key "permissions": it is on line 1 too/,
  ],
  ["label: x\nis_admin: 'false'\n", 2, /without quotes, but found the text "false"/],
  ['label: x\nid: author\n', 2, /the id "author" differs from the file's name/],
  ['label: x\npermisions: [a]\n', 2, /unknown key "permisions". Did you mean "permissions"\?/],
  ['label: x\nisAdmin: true\n', 2, /Did you mean "is_admin"\?/],
  ['label: x\n---\nis_admin: true\n', 2, /A second YAML document/],
  ['label: x\npermissions: *all\n', 2, /has no anchor/],
  ['label: x\npermissions: &a [*a]\n', 2, /has no anchor/],
  ['permissions:\n  read: true\n', 2, /must be a list/],
  ['permissions:\n  - read\n  -\n', 3, /must be a name, but found nothing/],
  ['- read\n', 1, /expected keys and values, but found a list/],
])('says what is ambiguous in %j, and where', async (text, line, message) => {
  const config = folder({ 'user.role.editor.yml': text });
  await expect(createAccess({ config })).rejects.toMatchObject({
    problems: [
      { file: join(config, 'user.role.editor.yml'), line, message: expect.stringMatching(message) },
    ],
  });
});

it('reports a broken link, which may have held rules', async () => {
  const config = folder();
  symlinkSync('gone', join(config, 'app.access.yml'));
  mkdirSync(join(config, 'folder.access.yml'));
  await expect(createAccess({ config })).rejects.toThrow(
    /1 error:\n.*app.access.yml Cannot read the file/,
  );
});

/** Starts an engine in a process with 64 MB of heap. Gives its errors, or else its notices. */
function findingsInSmallHeap(config) {
  const script = `import('./src/index.ts')
    .then(({ createAccess }) => createAccess({ config: process.argv[1], logger: { warn() {}, error() {} } }))
    .then(({ notices }) => notices, ({ problems }) => problems)
    .then((findings) => console.log(JSON.stringify(findings)))`;
  const args = ['--max-old-space-size=64', '--import', 'tsx', '--eval', script, config];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

it('refuses huge files, alias bombs and runaway nesting within 64 MB of heap', () => {
  const levels = Array.from(
    { length: 30 },
    (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`,
  );
  const chain = Array.from({ length: 100 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}]`);
  const config = folder({
    'user.role.a.yml': `label: ${'x'.repeat(5_000_000)}`,
    'user.role.b.yml': ['a0: &a0 x', ...levels].join('\n'),
    'user.role.c.yml': `a: ${'['.repeat(4_000_000)}`,
    'user.role.d.yml': '- '.repeat(2_000_000),
    'user.role.e.yml': ['a0: &a0 x', ...chain].join('\n'),
    'user.role.f.yml': `a: [${'1,'.repeat(2_000_000)}]`,
  });
  expect(findingsInSmallHeap(config).map(({ message }) => message)).toEqual(
    [
      /larger than 5 MB/,
      /Aliases expand/,
      /nested more than/,
      /nested more than/,
      /nested more than/,
      /more than \d+ tokens/,
    ].map((message) => expect.stringMatching(message)),
  );
});

it.each([
  ['a list', () => '- a\n'.repeat(1_000_000), 120_000],
  ['keys', () => Array.from({ length: 400_000 }, (_, n) => `k${n}: 1\n`).join(''), 85_715],
  ['documents', () => '---\n'.repeat(1_000_000), 300_000],
  ['syntax errors', () => ']'.repeat(4_000_000), 1],
  ['blank lines in CRLF', () => '\r\n'.repeat(2_000_000), 600_001],
  ['blank lines and a no-break space', () => `${'\n'.repeat(4_000_000)}\u00a0a: b`, 600_001],
  [
    'a long text and a list',
    () => `a: |\n${' x\n'.repeat(1e6)}b: [${'1,'.repeat(5e5)}]`,
    1_000_002,
  ],
])('refuses 4 MB of %s within 64 MB of heap, at the first token too many', (_shape, text, line) => {
  expect(findingsInSmallHeap(folder({ 'user.role.a.yml': text() }))).toMatchObject([
    { line, message: 'The file has more than 600000 tokens. Split it.' },
  ]);
});

it('denies what an access.yml with too many tokens names, within 64 MB of heap', () => {
  const config = folder({
    'access.yml': `${'\n'.repeat(4_000_000)}Query.a: { _permission: read }`,
  });
  expect(findingsInSmallHeap(config)).toMatchObject([
    { message: expect.stringMatching(/more than 600000 tokens.*Everyone is denied/) },
  ]);
});

it('reads a file with exactly as many tokens as are allowed, and no longer one', async () => {
  const padded = (lines) => folder({ 'user.role.a.yml': '\r\n'.repeat(lines) });
  expect((await createAccess({ config: padded(600_000) })).problems).toEqual([]);
  await expect(createAccess({ config: padded(600_001) })).rejects.toThrow(
    'more than 600000 tokens',
  );
});

it('gives a policy or a placed error for any damaged file, never a crash', async () => {
  const pieces = [
    '\t',
    '\n',
    '\n  ',
    ': ',
    '- ',
    '? ',
    '&a ',
    '*a',
    '!x ',
    '!!set ',
    '!!binary ',
    '<<: ',
    '[',
    ']',
    '{',
    '}',
    ',',
    "'",
    '"',
    '|',
    '%',
    '#',
    '---\n',
    '~',
    '__proto__',
    'permission_callbacks',
    'dependencies',
    'requirements',
    '1e999',
    '\0',
    '\ufeff',
  ];
  const insert = fc.oneof(
    { weight: 9, arbitrary: fc.constantFrom(...pieces) },
    { weight: 1, arbitrary: fc.uint8Array() },
  );
  const edit = fc.tuple(fc.nat(80), fc.nat(6), insert);
  const config = folder();
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...Object.keys(CLEAN)),
      fc.array(edit, { minLength: 1, maxLength: 5 }),
      async (name, edits) => {
        const damaged = edits.reduce(
          (bytes, [at, cut, text]) =>
            Buffer.concat([bytes.subarray(0, at), Buffer.from(text), bytes.subarray(at + cut)]),
          Buffer.from(CLEAN[name]),
        );
        writeFiles(config, { ...CLEAN, [name]: damaged });
        const error = await createAccess({ config }).then(
          () => undefined,
          (thrown) => thrown,
        );
        outcomes.add(error?.constructor);
        for (const { file, line, message } of error?.problems ?? []) {
          expect(file).toContain(config);
          if (!message.startsWith('Cannot read the file')) expect(line).toBeGreaterThan(0);
        }
        if (error) expect(error).toBeInstanceOf(ConfigurationError);
      },
    ),
    { seed: 6, numRuns: 600 },
  );
  expect(outcomes).toEqual(new Set([undefined, ConfigurationError]));
});
