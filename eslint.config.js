import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// A folder may import from those before it, never from those after.
const layers = [
  'result',
  'support',
  'condition',
  'policy',
  'rules',
  'config',
  'store',
  'cache',
  'engine',
  'graphql',
  'audit',
];
const entryPoints = [
  'yoga',
  'redis',
  'postgres',
  'admin',
  'codegen',
  'testing',
  'cli',
  'sql',
  'drizzle',
  'kysely',
  'prisma',
];

const layering = layers.map((layer, index) => {
  const below = [...layers.slice(index + 1), ...entryPoints];
  const patterns = [
    { regex: `^(\\.\\./)+(${below.join('|')})/`, message: 'Imports point up the layers.' },
    {
      regex: '^(graphql-yoga|ioredis|pg$|drizzle-orm|kysely|@prisma)',
      message: 'The core loads no optional peer.',
    },
  ];
  if (index < layers.indexOf('graphql')) {
    patterns.push({ regex: '^@?graphql', message: 'This layer knows no GraphQL.' });
  }
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
});

export default defineConfig(
  { ignores: ['dist', '.scratch', 'api', 'src/**/generated', 'examples/generated'] },
  js.configs.recommended,
  ts.configs.recommended,
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  {
    files: ['src/**/*.ts', 'examples/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      // A promise is truthy: as a condition, it would allow.
      '@typescript-eslint/no-misused-promises': ['error', { checksVoidReturn: false }],
    },
  },
  layering,
  {
    files: ['bench/**', 'scripts/**'],
    languageOptions: {
      globals: {
        Buffer: false,
        console: false,
        performance: false,
        process: false,
        structuredClone: false,
        URL: false,
      },
    },
  },
  {
    files: ['examples/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '/src/', message: 'The example uses only the public API.' }] },
      ],
    },
  },
);
