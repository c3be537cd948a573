import { readFileSync } from 'node:fs';
import type { CodegenConfig } from '@graphql-codegen/cli';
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

const resolverTypes = ['typescript', 'typescript-resolvers'];

const config: CodegenConfig = {
  // An application needs no loader. Here the plugin is taken from its source, so no build is needed.
  pluginLoader: (name) =>
    name.endsWith('embed-sdl')
      ? embedSdl
      : name.endsWith('fieldgate/codegen')
        ? fieldgate
        : import(name),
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
          FieldgatePermissions: '../../engine/Operation.js#Operation',
          FieldgateDecision: '../../result/AccessResult.js#AccessResult',
        },
      },
    },
    'examples/generated/types.ts': {
      schema: ['schema/directives.graphql', 'examples/schema.graphql'],
      plugins: [...resolverTypes, 'fieldgate/codegen'],
      config: {
        contextType: 'unknown',
        mappers: { Thing: '../Database.js#ThingRow' },
        config: 'examples/config',
        permissions: ['create * things', 'edit * things', 'delete * things'],
      },
    },
  },
};

export default config;
