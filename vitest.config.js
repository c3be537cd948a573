import { createRequire } from 'node:module';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

const src = join(import.meta.dirname, 'src');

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
    include: [mode === 'package' ? 'test/package/*.test.ts' : 'test/!(package)/**/*.test.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
