import { existsSync, statSync } from 'node:fs';
import { isAbsolute, normalize } from 'node:path';
import {
  buildASTSchema,
  type DefinitionNode,
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  parse,
  Source,
  validateSchema,
} from 'graphql';
import { validateSDL } from 'graphql/validation/validate.js';
import { glob } from 'tinyglobby';
import { readTextFile } from '../config/readTextFile.js';
import { directivesSdl } from '../graphql/generated/sdl.js';
import { DIRECTIVE_NAMES, placeOf, STANDARD_NAMES } from '../graphql/plan/readDirectives.js';
import type { Problems } from '../policy/problems.js';
import { nearestName } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import { UsageError } from './output.js';

/** Builds a schema from files and globs. Gives nothing if they do not make one, and reports why. */
export async function readSchema(
  patterns: readonly string[],
  problems: Problems,
  standardDirectives?: 'enforce' | 'ignore',
): Promise<GraphQLSchema | undefined> {
  let isSound = true;
  const report = ({ message, source, locations }: GraphQLError): void => {
    isSound = false;
    problems.error({ file: source?.name, ...locations?.[0] }, message);
  };

  const definitions: DefinitionNode[] = [];
  for (const file of await findFiles(patterns)) {
    const text = await readTextFile(file, problems);
    isSound &&= text !== undefined;
    try {
      if (text?.replace(/#.*/g, '').trim())
        definitions.push(...parse(new Source(text, file)).definitions);
    } catch (error) {
      report(error instanceof GraphQLError ? error : new GraphQLError(`${file}: ${String(error)}`));
    }
  }
  if (!isSound) return undefined;

  const document = merge(definitions);
  const ruleNames = [
    ...DIRECTIVE_NAMES,
    ...(standardDirectives === 'enforce' ? STANDARD_NAMES : []),
  ];
  for (const error of validateSDL(document)) {
    const [node] = error.nodes ?? [];
    if (node?.kind !== Kind.DIRECTIVE || !error.message.startsWith('Unknown directive')) {
      report(error);
      continue;
    }
    // A subgraph imports these, and does not declare them.
    if (standardDirectives && STANDARD_NAMES.some((name) => name === node.name.value)) continue;
    // Another library may define it at run time. A slip in one of ours would drop a rule.
    const meant = nearestName(node.name.value, ruleNames, 2);
    const message = meant ? `${error.message} Did you mean "@${meant}"?` : error.message;
    // Other libraries' names, such as @canAccess, are that near to @anyAccess.
    if (meant && meant !== 'anyAccess') problems.error(placeOf(node), message);
    else problems.warn('unknown-directive', placeOf(node), message);
  }
  if (!isSound) return undefined;
  const schema = buildASTSchema(document, { assumeValidSDL: true });
  validateSchema(schema).forEach(report);
  return isSound ? schema : undefined;
}

async function findFiles(patterns: readonly string[]): Promise<Set<string>> {
  const files = new Set<string>();
  for (const pattern of patterns) {
    const isFolder = existsSync(pattern) && statSync(pattern).isDirectory();
    const wanted = isFolder ? `${pattern}/**/*.{graphql,graphqls,gql}` : pattern;
    const found = existsSync(wanted)
      ? [wanted]
      : await glob(wanted, {
          absolute: isAbsolute(wanted),
          ignore: wanted.includes('node_modules') ? [] : ['**/node_modules/**'],
        });
    if (found.length === 0) throw new UsageError(`No schema file matches ${quote(pattern)}.`);
    for (const file of found.sort()) files.add(normalize(file));
  }
  return files;
}

/** As `makeExecutableSchema` does, lets several files define one type. Adds Fieldgate's directives. */
function merge(given: readonly DefinitionNode[]): DocumentNode {
  const seen = new Set<string>();
  const definitions = [...given, ...parse(directivesSdl).definitions].flatMap((node) => {
    const isType = isTypeDefinitionNode(node) || isTypeExtensionNode(node);
    if (!isType && node.kind !== Kind.DIRECTIVE_DEFINITION) return node;
    const key = `${isType ? '' : '@'}${node.name.value}`;
    const isFirst = !seen.has(key);
    seen.add(key);
    if (!isType) return isFirst ? node : [];
    const kind = node.kind.replace(/(Definition|Extension)$/, isFirst ? 'Definition' : 'Extension');
    return { ...node, kind } as DefinitionNode;
  });
  return { kind: Kind.DOCUMENT, definitions };
}
