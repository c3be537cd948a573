import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, onTestFinished } from 'vitest';

/** A Markdown page's code blocks. `file=x` or `as=y` after the language become properties. */
export function blocksOf(page) {
  const fences = readFileSync(page, 'utf8').matchAll(/^```(\w+)(.*)\n([^]*?)^```$/gm);
  return [...fences].map(([, language, words, code]) => ({
    language,
    code,
    ...Object.fromEntries(
      [...words.matchAll(/(\w+)(?:=(\S+))?/g)].map(([, key, value]) => [key, value ?? true]),
    ),
  }));
}

export function writeBlocks(page, root, edit = (code) => code) {
  for (const { file, code } of blocksOf(page).filter((block) => block.file)) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    appendFileSync(join(root, file), edit(code));
  }
}

/** A folder inside the repository, where imports resolve, that lasts as long as the test. */
export function scratch() {
  mkdirSync('.scratch', { recursive: true });
  const root = resolve(mkdtempSync('.scratch/page-'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  return root;
}

/** Pages whose examples build on those of another. */
const BUILDS_ON = {
  'docs/adopting.md': 'docs/servers.md',
  'docs/types-and-tests.md': 'docs/guide.md',
  'docs/cli.md': 'docs/guide.md',
};

export function unpack(page, edit) {
  const root = scratch();
  if (BUILDS_ON[page]) writeBlocks(BUILDS_ON[page], root, edit);
  writeBlocks(page, root, edit);
  return root;
}

/** Sends each query marked `as=<user>`, and expects the JSON block that follows it. */
export async function expectPrintedResults(page, yoga) {
  const blocks = blocksOf(page);
  expect(blocks.some((block) => block.as)).toBe(true);
  for (const [index, { as, code }] of blocks.entries()) {
    if (!as) continue;
    const response = await yoga.fetch('http://localhost/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'x-user': as },
      body: JSON.stringify({ query: code }),
    });
    const [result, printed] = [await response.json(), JSON.parse(blocks[index + 1].code)];
    expect(result).toMatchObject(printed);
    expect(Object.keys(result).sort()).toEqual(Object.keys(printed).sort());
  }
}
