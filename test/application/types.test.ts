import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generate } from '@graphql-codegen/cli';
import * as fieldgate from 'fieldgate/codegen';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { scratch } from '../fixtures/page.js';
import { typeErrors } from '../fixtures/typeErrors.js';

const rowsOf = (...types) => Object.fromEntries(types.map((type) => [type, `../db.js#${type}Row`]));

/** What the Code Generator is told about each application. */
const CONFIGS = {
  hiring: (root) => ({
    config: join(root, 'config'),
    standardDirectives: 'enforce',
    mappers: rowsOf('Company', 'Job', 'Candidate', 'Review'),
  }),
  drive: () => ({ permissions: ['start a drive'], mappers: rowsOf('Folder', 'File') }),
};

/** A copy of the application, with the types that the Code Generator makes for it. */
async function generated(application) {
  const root = scratch();
  cpSync(join(import.meta.dirname, application), root, { recursive: true });
  await generate({
    silent: true,
    pluginLoader: (name) => (name.endsWith('fieldgate/codegen') ? fieldgate : import(name)),
    schema: ['schema/directives.graphql', join(root, 'schema.graphql')],
    generates: {
      [join(root, 'generated/types.ts')]: {
        plugins: ['typescript', 'typescript-resolvers', 'fieldgate/codegen'],
        config: {
          useTypeImports: true,
          enumsAsTypes: true,
          defaultScalarType: 'unknown',
          contextType: 'unknown',
          ...CONFIGS[application](root),
        },
      },
    },
  });
  return root;
}

/** Each is a slip in access.ts: what is written there, and what is written instead. */
const HIRING_SLIPS = {
  permission: ["'view reviews'", "'veiw reviews'"],
  missingCheck: [/ +officeNetwork:.*\n/, ''],
  parameter: ['params.withinMinutes', 'params.withinHours'],
  parameterType: ["params.atLeast === 'PRO'", 'params.atLeast === 1'],
  otherEntity: ["{ HAS: 'view own profile', id: account.id }) }", '{ isOpen: true }) }'],
  enumValue: ["not: 'OFFER'", "not: 'HIRED'"],
  operand: ['isLead: true', "isLead: 'yes'"],
  toMany: ['candidate: { is:', 'candidate: { some:'],
};

const DRIVE_SLIPS = {
  via: ["via: 'subteams'", "via: 'subteam'"],
  while: ['inherits: true', "inherits: 'yes'"],
  enumValue: ["level: 'WRITE'", "level: 'EDIT'"],
  otherEntity: ['{ folder: { is: owns(account) } }', '{ parent: { is: owns(account) } }'],
};

it.each([
  ['hiring', HIRING_SLIPS],
  ['drive', DRIVE_SLIPS],
])(
  '%s compiles in strict TypeScript, and not with a slip in a check',
  async (application, slips) => {
    const root = await generated(application);
    const source = readFileSync(join(root, 'access.ts'), 'utf8');
    for (const [name, [right, wrong]] of Object.entries(slips)) {
      writeFileSync(join(root, `${name}.slip.ts`), source.replace(right, wrong));
    }
    const errors = typeErrors(root, join(root, 'generated'));
    const slipOf = (error) => /^\S+\/(\w+)\.slip\.ts:/.exec(error)?.[1];
    expect(errors.filter((error) => !slipOf(error))).toEqual([]);
    expect(new Set(errors.map(slipOf))).toEqual(new Set(Object.keys(slips)));
  },
  180_000,
);

it.each(Object.keys(CONFIGS))('%s has no cast, no `any` and no silenced error', (application) => {
  const folder = join(import.meta.dirname, application);
  const escapes = [
    ts.SyntaxKind.AsExpression,
    ts.SyntaxKind.TypeAssertionExpression,
    ts.SyntaxKind.NonNullExpression,
    ts.SyntaxKind.AnyKeyword,
  ];
  const files = readdirSync(folder).filter((name) => name.endsWith('.ts'));
  expect(files).toContain('access.ts');
  const found = [];
  for (const name of files) {
    const text = readFileSync(join(folder, name), 'utf8');
    const file = ts.createSourceFile(name, text, ts.ScriptTarget.Latest);
    const visit = (node) => {
      if (escapes.includes(node.kind)) found.push(`${name}: ${node.getText(file)}`);
      ts.forEachChild(node, visit);
    };
    visit(file);
    expect(text).not.toContain('@ts-');
  }
  expect(found).toEqual([]);
});
