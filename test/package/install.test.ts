import { execSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { runReadme } from '../fixtures/runReadme.js';

const MINUTES = 60_000;
const PGLITE = '@electric-sql/pglite';
const packed = mkdtempSync(join(tmpdir(), 'fieldgate-'));
const tarball = () => join(packed, readdirSync(packed)[0]);
const sh = (command, cwd = '.') => execSync(command, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** A registry may lack the very version that a range starts with. */
function lowestPublished(name, range) {
  const versions = [JSON.parse(sh(`npm view "${name}@${range}" version --json`))].flat();
  return versions.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))[0];
}

beforeAll(() => void sh(`npm pack --pack-destination ${packed}`), 5 * MINUTES);
afterAll(() => rmSync(packed, { recursive: true }));

it(
  'passes publint and attw',
  () => {
    expect(sh(`npx publint run --strict ${tarball()}`)).toContain('All good');
    expect(sh(`npx attw ${tarball()}`)).toContain('No problems found');
  },
  5 * MINUTES,
);

describe.each([
  ['the tarball', tarball],
  ['a git URL', () => `git+file://${process.cwd()}`],
])('installed from %s', (_from, spec) => {
  it(
    "loads with no optional peer, and runs the README's example and the command",
    async () => {
      const root = folder({ 'package.json': '{}' });
      sh(`npm install --engine-strict graphql@16 ${spec()}`, root);
      const installed = readdirSync(join(root, 'node_modules'));
      expect(installed.filter((name) => ['graphql-yoga', 'ioredis', 'pg'].includes(name))).toEqual(
        [],
      );

      writeFiles(root, {
        'both.cjs': `const required = require('fieldgate');
        for (const entry of ['testing', 'codegen', 'yoga', 'admin']) require('fieldgate/' + entry);
        import('fieldgate').then(({ AccessResult }) => console.log(AccessResult === required.AccessResult));`,
        'commonjs.cjs': `require('fieldgate').createAccess().then((access) => console.log(access.account(null).roles[0]));`,
      });
      expect(sh('node both.cjs', root)).toBe('true\n');
      expect(sh('node --no-experimental-require-module commonjs.cjs', root)).toBe('anonymous\n');

      sh(`npm install graphql-yoga@5 ${PGLITE}`, root);
      await runReadme(root);
      expect(sh('npx fieldgate check --schema schema.graphql --config config', root)).toContain(
        '0 errors',
      );
    },
    10 * MINUTES,
  );
});

it(
  "runs the README's example, and loads each entry point, on the lowest peers that it names",
  async () => {
    const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
    const lowest = Object.entries(peerDependencies)
      .filter(([, range]) => range !== '*')
      .map(([name, range]) => [name, lowestPublished(name, range.split(' ')[0])]);
    const root = folder({ 'package.json': '{}' });
    sh(
      `npm install ${lowest.map((each) => each.join('@')).join(' ')} ${PGLITE} ${tarball()}`,
      root,
    );
    for (const [name, version] of lowest) {
      const installed = readFileSync(join(root, 'node_modules', name, 'package.json'), 'utf8');
      expect(JSON.parse(installed).version).toBe(version);
    }
    await runReadme(root);
    writeFiles(root, {
      'entries.mjs': `import 'fieldgate/redis'; import 'fieldgate/postgres'; import 'fieldgate/admin';
        console.log('loaded');`,
    });
    expect(sh('node entries.mjs', root)).toBe('loaded\n');
  },
  10 * MINUTES,
);

it('locks no package that needs a newer Node than this one', () => {
  const root = folder();
  for (const file of ['package.json', 'package-lock.json']) copyFileSync(file, join(root, file));
  expect(() => sh('npm ci --dry-run --ignore-scripts --engine-strict', root)).not.toThrow();
});
