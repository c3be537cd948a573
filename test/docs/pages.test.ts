import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { expectPrintedResults, scratch, unpack } from '../support/page.js';
import { runReadme } from '../support/runReadme.js';
import { typeErrors } from '../support/typeErrors.js';

const docs = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

it("runs the README's server", () => runReadme(scratch(), ['--import', 'tsx']));

it.each(['docs/guide.md'])('gives the results that %s prints', async (page) => {
  const { yoga } = await import(join(unpack(page), 'server.ts'));
  await expectPrintedResults(page, yoga);
});

it('has only examples that compile', () => {
  expect(typeErrors(...docs.map((page) => unpack(page)))).toEqual([]);
});

it.each(['README.md', ...docs])('%s links only to files that exist', (page) => {
  const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)];
  expect(links.map(([, to]) => to).filter((to) => !existsSync(join(dirname(page), to)))).toEqual(
    [],
  );
});
