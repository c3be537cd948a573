// Writes the build's public types and SDL to api/, so that a change to them shows in review.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, print, visit } from 'graphql';
import { format } from 'prettier';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.keys(exports)
  .filter((name) => exports[name].import)
  .map((name) => name.slice(2));

rmSync('api', { recursive: true, force: true });
mkdirSync('api');
const printer = ts.createPrinter({ removeComments: true });
for (const name of entries) {
  const bundle = await rollup({
    input: join('dist/esm', name, 'index.d.ts'),
    plugins: [dts()],
    external: /^[\w@][^:]*(?<!\.ts)$|^node:/,
  });
  const [{ code: bundled }] = (await bundle.generate({})).output;
  const code = printer.printFile(ts.createSourceFile('api.d.ts', bundled, ts.ScriptTarget.Latest));
  writeFileSync(
    `api/${name || 'index'}.d.ts`,
    await format(code, { parser: 'typescript', printWidth: 100 }),
  );
}

const sdl = readdirSync('schema')
  .sort()
  .map((file) => readFileSync(`schema/${file}`, 'utf8'));
const withoutDescriptions = {
  StringValue: (_node, key) => (key === 'description' ? null : undefined),
};
writeFileSync(
  'api/schema.graphql',
  `${print(visit(parse(sdl.join('\n')), withoutDescriptions))}\n`,
);
