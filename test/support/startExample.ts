import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { brief } from './setup.js';

/** Starts the example as `npm start` does, and reads its URL and tokens from what it prints. */
export async function startExample(env = {}) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/main.ts'], {
    env: { PATH: process.env.PATH, PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill());
  let output = '';
  const url = await new Promise((resolve, reject) => {
    child.on('exit', () => reject(new Error(`The example ended early:\n${output}`)));
    child.stdout.on('data', (chunk) => {
      const found = /^GraphiQL.*: (http\S+)\n/m.exec((output += chunk));
      if (found) resolve(found[1]);
    });
  });
  const printed = [
    ...output.matchAll(/^(\S+): (ey\S+)$/gm),
    ...output.matchAll(/^# (\S+)\ncurl .*Bearer ([^']+)'$/gm),
  ];
  const tokens = Object.fromEntries(printed.map(([, name, token]) => [name, token]));

  async function ask(query, token) {
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        ...(token && { authorization: `Bearer ${token}` }),
      },
      body: JSON.stringify({ query }),
    });
    return brief(await response.json());
  }
  return { url, output, tokens, ask };
}
