import { type ASTNode, type ConstDirectiveNode, valueFromASTUntyped } from 'graphql';
import { Fields } from '../../config/Fields.js';
import { toNode } from '../../config/Node.js';
import type { Place, Problems } from '../../policy/problems.js';
import { NONE } from '../../result/cacheability.js';
import { isObject } from '../../support/values.js';

export const DIRECTIVE_NAMES = [
  'permission',
  'customAccess',
  'anyAccess',
  'public',
  'omitDenied',
  'can',
  'invalidates',
] as const;
export type DirectiveName = (typeof DIRECTIVE_NAMES)[number];

export interface UsedDirective {
  readonly name: DirectiveName | StandardName;
  readonly args: Fields;
}

/** Federation's directives, which are rules under `standardDirectives: 'enforce'`. */
export const STANDARD_NAMES = ['authenticated', 'requiresScopes', 'policy'] as const;
export type StandardName = (typeof STANDARD_NAMES)[number];

/** Which of the directives that Fieldgate reads a written one is, if any. */
export type Recognize = (written: WrittenDirective) => UsedDirective['name'] | undefined;

type Definition = ASTNode & { readonly directives?: readonly ConstDirectiveNode[] };

export interface SchemaElement {
  readonly astNode?: Definition | null;
  readonly extensionASTNodes?: readonly Definition[];
  readonly extensions?: unknown;
}

export interface WrittenDirective {
  readonly name: string;
  readonly args: unknown;
  readonly node: ASTNode | null | undefined;
}

/** Equal for two directives that say the same. */
export const keyOf = ({ name, args }: WrittenDirective): string => JSON.stringify([name, args]);

/** Fieldgate's directives on an element, each once. `stitched` are those of its subschemas. */
export function readDirectives(
  element: SchemaElement,
  stitched: readonly WrittenDirective[],
  coordinate: string,
  recognize: Recognize,
  problems: Problems,
): UsedDirective[] {
  const all = directivesOn(element).concat(stitched);
  const used = new Map<string, UsedDirective>();
  for (const written of all) {
    const name = recognize(written);
    const key = name && all.length > 1 ? keyOf({ ...written, name }) : name;
    if (!name || !key || used.has(key)) continue;
    // These two may not suit the definition that won, and nobody gets in for the lack of them.
    const isLenient = (name === 'omitDenied' || name === 'can') && stitched.includes(written);
    const place = isLenient ? { ...placeOf(written.node), isLenient } : placeOf(written.node);
    used.set(key, { name, args: new Fields(toNode(written.args, place), coordinate, problems) });
  }
  return [...used.values()];
}

/**
 * The directives in an element's SDL, in its extensions' SDL, and in `extensions.directives`. All
 * three count, so that none can hide another. Those that are named in `except` are left out.
 */
export function directivesOn(
  element: SchemaElement,
  except: readonly string[] = NONE,
): WrittenDirective[] {
  const found: WrittenDirective[] = [];
  for (const definition of [element.astNode, ...(element.extensionASTNodes ?? [])]) {
    for (const node of definition?.directives ?? []) {
      if (except.includes(node.name.value)) continue;
      const args: Record<string, unknown> = {};
      for (const arg of node.arguments ?? []) args[arg.name.value] = valueFromASTUntyped(arg.value);
      found.push({ name: node.name.value, args, node });
    }
  }

  const node = element.astNode;
  const inCode = isObject(element.extensions) ? element.extensions.directives : undefined;
  if (Array.isArray(inCode)) {
    for (const { name, args } of inCode.filter(isObject)) {
      found.push({ name: String(name), args: args ?? {}, node });
    }
  } else if (isObject(inCode)) {
    for (const [name, value] of Object.entries(inCode)) {
      if (value === undefined || value === false) continue;
      const uses = Array.isArray(value) && value.length > 0 ? value : [value];
      for (const args of uses) found.push({ name, args: args === true ? {} : args, node });
    }
  }
  return inCode ? found.filter(({ name }) => !except.includes(name)) : found;
}

export function placeOf(node: ASTNode | null | undefined): Place {
  if (!node?.loc) return {};
  const { source, startToken } = node.loc;
  const file = source.name === 'GraphQL request' ? 'schema' : source.name;
  return { file, line: startToken.line, column: startToken.column };
}
