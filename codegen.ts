import { readdirSync, readFileSync } from 'node:fs';
import type { CodegenConfig } from '@graphql-codegen/cli';
import ts from 'typescript';
import * as fieldgate from './src/codegen/index.js';

const NOTICE = '// Made by `npm run codegen`. Do not edit.\n';

/** Puts SDL files into a module, so that the package reads no file when it loads. */
const embedSdl = {
  plugin: (_schema: unknown, _documents: unknown, config: { files: Record<string, string> }) =>
    Object.entries(config.files).reduce(
      (code, [name, file]) =>
        `${code}export const ${name}: string = ${JSON.stringify(readFileSync(file, 'utf8'))};\n`,
      NOTICE,
    ),
};

/** The same for the permissions page, whose TypeScript it compiles for the browser. */
const embedPage = {
  plugin(_schema: unknown, _documents: unknown, { folder }: { folder: string }): string {
    const compilerOptions = {
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ES2022,
      removeComments: true,
    };
    const files = readdirSync(folder)
      .filter((name) => /\.(ts|html|css)$/.test(name))
      .sort()
      .map((name) => {
        const text = readFileSync(`${folder}/${name}`, 'utf8');
        if (!name.endsWith('.ts')) return [name, text];
        return [
          name.replace(/ts$/, 'js'),
          ts.transpileModule(text, { compilerOptions }).outputText,
        ];
      });
    return `${NOTICE}export const pageFiles: Record<string, string> = ${JSON.stringify(Object.fromEntries(files), null, 2)};\n`;
  },
};

const OWN_PLUGINS = {
  'embed-sdl': embedSdl,
  'embed-page': embedPage,
  'fieldgate/codegen': fieldgate,
};

const resolverTypes = ['typescript', 'typescript-resolvers'];

const config: CodegenConfig = {
  // An application needs no loader. Here the plugin is taken from its source, so no build is needed.
  pluginLoader: (name) =>
    Object.entries(OWN_PLUGINS).find(([own]) => name.endsWith(own))?.[1] ?? import(name),
  config: { useTypeImports: true, enumsAsTypes: true, defaultScalarType: 'unknown' },
  generates: {
    'src/graphql/generated/sdl.ts': {
      schema: 'schema/directives.graphql',
      plugins: ['embed-sdl'],
      config: {
        files: {
          directivesSdl: 'schema/directives.graphql',
          permissionsSdl: 'schema/permissions.graphql',
        },
      },
    },
    'src/graphql/generated/types.ts': {
      schema: ['schema/directives.graphql', 'schema/permissions.graphql'],
      plugins: resolverTypes,
      config: {
        contextType: 'unknown',
        mappers: {
          FieldgatePermissions: '../../engine/Caller.js#Caller',
          FieldgateDecision: '../../result/AccessResult.js#AccessResult',
        },
      },
    },
    'src/admin/generated/sdl.ts': {
      schema: 'schema/directives.graphql',
      plugins: ['embed-sdl'],
      config: { files: { adminSdl: 'schema/admin.graphql' } },
    },
    'src/admin/generated/page.ts': {
      schema: 'schema/directives.graphql',
      plugins: ['embed-page'],
      config: { folder: 'src/admin/page' },
    },
    'src/admin/generated/types.ts': {
      schema: 'schema/*.graphql',
      plugins: resolverTypes,
      config: {
        contextType: 'unknown',
        mappers: {
          FieldgateAdmin: '../../graphql/ask/findScope.js#Standpoint',
          FieldgateReach: '../../audit/explain.js#Explanation',
        },
      },
    },
    'examples/generated/types.ts': {
      schema: ['schema/directives.graphql', 'examples/schema.graphql'],
      plugins: [...resolverTypes, 'fieldgate/codegen'],
      config: {
        contextType: 'unknown',
        mappers: {
          Org: '../tables.js#OrgRow',
          Project: '../tables.js#ProjectRow',
          Task: '../tables.js#TaskRow',
        },
        config: 'examples/config',
        permissions: ['create * tasks', 'delete * tasks'],
      },
    },
  },
};

export default config;
