import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { blocksOf, expectPrintedResults, scratch, unpack } from '../fixtures/page.js';
import { runReadme } from '../fixtures/runReadme.js';
import { typeErrors } from '../fixtures/typeErrors.js';

const docs = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

it(
  "runs the README's server and commands",
  () => runReadme(scratch(), { isInstalled: false }),
  180_000,
);

it.each([
  'docs/guide.md',
  'docs/from-graphql-shield.md',
  'docs/from-drupal.md',
  'docs/roles.md',
  'docs/trees.md',
])('gives the results that %s prints', async (page) => {
  const { yoga } = await import(join(unpack(page), 'server.ts'));
  await expectPrintedResults(page, yoga);
});

it('fills the page that the page on lists prints, and passes its test of the filter', async () => {
  const root = unpack('docs/lists.md');
  const { yoga } = await import(join(root, 'server.ts'));
  await expectPrintedResults('docs/lists.md', yoga);
  const { checkFilter } = await import(join(root, 'filter.ts'));
  expect(await checkFilter()).toEqual(['2', '3', '4']);
});

it("prints what the command's reference says", async () => {
  const [root, blocks] = [unpack('docs/cli.md'), blocksOf('docs/cli.md')];
  const commands = blocks.filter((block) => block.run);
  expect(commands.length).toBeGreaterThan(0);
  for (const command of commands) {
    const args = command.code
      .trim()
      .split(' ')
      .slice(2)
      .map((arg) => arg.replace(/^(?=schema.graphql|config)/, '@'));
    expect((await fieldgate(root, ...args)).out).toBe(blocks[blocks.indexOf(command) + 1].code);
  }
});

it('passes the test that the page on testing shows', async () => {
  const { checkRules } = await import(join(unpack('docs/types-and-tests.md'), 'rules.ts'));
  await expect(checkRules()).resolves.toBeUndefined();
});

it('has only examples that compile', () => {
  expect(typeErrors(...docs.map((page) => unpack(page)))).toEqual([]);
});

it.each(['README.md', 'CONTRIBUTING.md', ...docs])('%s links only to files that exist', (page) => {
  const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)];
  expect(links.map(([, to]) => to).filter((to) => !existsSync(join(dirname(page), to)))).toEqual(
    [],
  );
});
