import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import process from 'node:process';
import { defineConfig } from 'vitest/config';

const src = join(import.meta.dirname, 'src');

// These replace a module, or the environment in which one is first loaded, or close a browser as they end.
const ISOLATED = [
  'test/{admin,examples,docs}/*.test.ts',
  'test/cache/recording.test.ts',
  'test/config/messages.test.ts',
  'test/store/yaml*.test.ts',
  'test/yoga/plugins.test.ts',
];

// The others share their modules, which would otherwise be imported again for each file.
const projects = [
  { name: 'isolated', include: ISOLATED },
  { name: 'shared', include: ['test/!(package)/**/*.test.ts'], exclude: ISOLATED, isolate: false },
].map((test) => ({ extends: true, test }));

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^fieldgate$/, replacement: join(src, 'index.ts') },
      { find: /^fieldgate\/(\w+)$/, replacement: join(src, '$1/index.ts') },
      // Vite would pick graphql's ES build and Node its CommonJS one: two sets of classes.
      { find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') },
    ],
  },
  test: {
    // The package's tests install from the registry, so they run only when asked for.
    ...(mode === 'package' ? { include: ['test/package/*.test.ts'] } : { projects }),
    // CI runs the generated tests at full size.
    env: {
      PROPERTY_SCALE: process.env.PROPERTY_SCALE ?? (process.env.CI === 'true' ? '1' : '0.4'),
    },
    maxWorkers: availableParallelism(),
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}));
