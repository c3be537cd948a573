import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'vitest';
import { freePort } from './freePort.js';
import { blocksOf, writeBlocks } from './page.js';

const SOURCE = {
  env: { NODE_OPTIONS: '--import tsx', TSX_TSCONFIG_PATH: `${process.cwd()}/tsconfig.json` },
  command: `node ${process.cwd()}/src/cli/bin.ts`,
};
const INSTALLED = { env: {}, command: 'npx fieldgate' };

/** Follows the README in a folder: starts its server, runs its commands and expects their output. */
export async function runReadme(cwd, { isInstalled = true } = {}) {
  const { env, command } = isInstalled ? INSTALLED : SOURCE;
  const options = { cwd, env: { ...process.env, ...env } };
  const port = await freePort();
  const edit = (code) => code.replaceAll('4000', port).replace('npx fieldgate', command);
  writeBlocks('README.md', cwd, edit);
  const server = spawn(process.execPath, ['server.mjs'], {
    ...options,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
    const blocks = blocksOf('README.md');
    const commands = blocks.filter((block) => block.run);
    expect(commands).toHaveLength(2);
    for (const each of commands) {
      const { language, code } = blocks[blocks.indexOf(each) + 1];
      const read = language === 'json' ? JSON.parse : String;
      expect(read(execSync(edit(each.code), { ...options, encoding: 'utf8' }))).toEqual(read(code));
    }
  } finally {
    server.kill();
  }
}
