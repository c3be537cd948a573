// Node loads the ES build for `require` too, so both give the same classes. The CommonJS build is
// for loaders that cannot, such as Jest's, and for the types that CommonJS projects see.
import { execFile } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const compile = (project) => promisify(execFile)(process.execPath, [tsc, '-p', project]);

rmSync('dist', { recursive: true, force: true });
await Promise.all(['tsconfig.build.json', 'tsconfig.cjs.json'].map(compile)).catch((error) => {
  console.error(error.stdout || error.message);
  process.exit(1);
});
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
chmodSync('dist/esm/cli/bin.js', 0o755);
