import { type ASTNode, type ConstDirectiveNode, valueFromASTUntyped } from 'graphql';
import { Fields } from '../../config/Fields.js';
import { toNode } from '../../config/Node.js';
import type { Place, Problems } from '../../policy/problems.js';
import { isObject } from '../../support/values.js';

export const DIRECTIVE_NAMES = [
  'permission',
  'customAccess',
  'public',
  'omitDenied',
  'can',
  'invalidates',
] as const;
export type DirectiveName = (typeof DIRECTIVE_NAMES)[number];

export interface UsedDirective {
  readonly name: DirectiveName;
  readonly args: Fields;
}

type Definition = ASTNode & { readonly directives?: readonly ConstDirectiveNode[] };

export interface SchemaElement {
  readonly astNode?: Definition | null;
  readonly extensionASTNodes?: readonly Definition[];
  readonly extensions?: unknown;
}

/**
 * Fieldgate's directives on an element: those in its SDL, its extensions' SDL, and
 * `extensions.directives`. All three count, so that none can hide another.
 */
export function readDirectives(
  element: SchemaElement,
  coordinate: string,
  problems: Problems,
): UsedDirective[] {
  const used = new Map<string, UsedDirective>();
  const add = (given: unknown, args: unknown, node: ASTNode | null | undefined): void => {
    const name = DIRECTIVE_NAMES.find((each) => each === given);
    if (!name) return;
    const key = JSON.stringify([name, args]);
    if (used.has(key)) return;
    used.set(key, { name, args: new Fields(toNode(args, placeOf(node)), coordinate, problems) });
  };

  for (const definition of [element.astNode, ...(element.extensionASTNodes ?? [])]) {
    for (const directive of definition?.directives ?? []) {
      const args = (directive.arguments ?? []).map((arg) => [
        arg.name.value,
        valueFromASTUntyped(arg.value),
      ]);
      add(directive.name.value, Object.fromEntries(args), directive);
    }
  }

  const inCode = isObject(element.extensions) ? element.extensions.directives : undefined;
  if (Array.isArray(inCode)) {
    for (const each of inCode.filter(isObject)) add(each.name, each.args ?? {}, element.astNode);
  } else if (isObject(inCode)) {
    for (const [name, value] of Object.entries(inCode)) {
      if (value === undefined || value === false) continue;
      const uses = Array.isArray(value) && value.length > 0 ? value : [value];
      for (const args of uses) add(name, args === true ? {} : args, element.astNode);
    }
  }
  return [...used.values()];
}

export function placeOf(node: ASTNode | null | undefined): Place {
  if (!node?.loc) return {};
  const { source, startToken } = node.loc;
  const file = source.name === 'GraphQL request' ? 'schema' : source.name;
  return { file, line: startToken.line, column: startToken.column };
}
