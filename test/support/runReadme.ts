import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'vitest';
import { freePort } from './freePort.js';
import { blocksOf, writeBlocks } from './page.js';

/** Follows the README in a folder: starts its server, runs its command and expects its output. */
export async function runReadme(cwd, nodeOptions = []) {
  const port = await freePort();
  const onFreePort = (code) => code.replaceAll('4000', port);
  writeBlocks('README.md', cwd, onFreePort);
  const server = spawn(process.execPath, [...nodeOptions, 'server.mjs'], {
    cwd,
    env: { ...process.env, TSX_TSCONFIG_PATH: `${process.cwd()}/tsconfig.json` },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
    const blocks = blocksOf('README.md');
    const index = blocks.findIndex((block) => block.run);
    const output = execSync(onFreePort(blocks[index].code), { encoding: 'utf8' });
    expect(JSON.parse(output)).toEqual(JSON.parse(blocks[index + 1].code));
  } finally {
    server.kill();
  }
}
