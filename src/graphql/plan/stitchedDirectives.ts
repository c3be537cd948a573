import {
  type GraphQLSchema,
  isInterfaceType,
  isObjectType,
  isSchema,
  Kind,
  OperationTypeNode,
  parse,
} from 'graphql';
import type { Problems } from '../../policy/problems.js';
import { getOrCreate, isObject, orNothing } from '../../support/values.js';
import {
  directivesOn,
  keyOf,
  placeOf,
  type SchemaElement,
  type WrittenDirective,
} from './readDirectives.js';
import { recognizeDirectives } from './recognizeDirectives.js';
import { listElements } from './schemaParts.js';

export type StitchedDirectives = ReadonlyMap<string, readonly WrittenDirective[]>;

interface Subschema {
  /** With the names that the gateway sees. */
  readonly transformedSchema?: unknown;
}

interface StitchingInfo {
  readonly subschemaMap?: ReadonlyMap<unknown, Subschema>;
  readonly mergedTypes?: Record<string, { readonly typeMaps?: ReadonlyMap<Subschema, unknown> }>;
}

/** What one subschema says at a coordinate. */
interface Definition {
  readonly element: SchemaElement;
  readonly directives: readonly WrittenDirective[];
  /** Whether that subschema has guards of its own. */
  readonly isGuarded: boolean;
}

/**
 * The directives that a stitched schema's subschemas have at each of its coordinates. Stitching keeps
 * one definition of each thing, and the rules of the others would be lost with them.
 */
export function stitchedDirectives(
  schema: GraphQLSchema,
  enforcesStandard: boolean,
  problems: Problems,
): StitchedDirectives {
  const definitions = new Map<string, Definition[]>();
  for (const part of subschemasOf(schema, problems)) {
    const recognize = recognizeDirectives(part, enforcesStandard);
    const nested = stitchedDirectives(part, enforcesStandard, problems);
    const isGuarded = typeof part.extensions.fieldgate === 'function';
    for (const { coordinate, element } of listElements(part, new Map())) {
      const directives = [...directivesOn(element), ...(nested.get(coordinate) ?? [])].flatMap(
        (written) => {
          const name = recognize(written);
          // A definition that lost must not open the one that won.
          return name && name !== 'public' ? { ...written, name } : [];
        },
      );
      for (const at of coordinatesIn(schema, part, coordinate)) {
        getOrCreate(definitions, at, () => []).push({ element, directives, isGuarded });
      }
    }
  }

  const found = new Map<string, WrittenDirective[]>();
  if (definitions.size === 0) return found;
  const elements = [...listElements(schema, new Map())];
  const coordinates = new Set(elements.map(({ coordinate }) => coordinate));
  for (const [coordinate, all] of definitions) {
    const needed = all
      .flatMap(({ directives }) => directives)
      .filter((each) => !isEnforced(each, all));
    if (!needed[0]) continue;
    if (!coordinate.includes('.')) needed.push(...asFirstWritten(coordinate, needed, problems));
    const targets = coordinates.has(coordinate)
      ? [coordinate]
      : elements.flatMap((each) =>
          all.some(({ element }) => isCopy(each.element, element)) ? each.coordinate : [],
        );
    for (const target of targets) getOrCreate(found, target, () => []).push(...needed);
    if (targets.length > 0 || all.length === 1) continue;
    const message =
      `${coordinate}: a subschema has @${needed[0].name} here, but the stitched schema has no such ` +
      'coordinate. If it was renamed, write the rule outside the schema, under the new name.';
    problems.notice('broken-rule', placeOf(needed[0].node), message);
  }
  return found;
}

function subschemasOf(schema: GraphQLSchema, problems: Problems): GraphQLSchema[] {
  const info = schema.extensions.stitchingInfo as StitchingInfo | undefined;
  if (!info) return [];
  // Computed fields are split off into subschemas that only their merged types list.
  const split = Object.values(info.mergedTypes ?? {}).flatMap(({ typeMaps }) => [
    ...(typeMaps?.keys?.() ?? []),
  ]);
  const listed = info.subschemaMap?.values?.();
  const parts = [...new Set([...(listed ?? []), ...split])].map((each) => each.transformedSchema);
  if (!listed || !parts.every(isSchema)) {
    const message =
      'Fieldgate cannot read the subschemas of this stitched schema, so a rule on a definition that ' +
      'stitching dropped is not enforced. Write such rules outside the schema.';
    problems.notice('broken-rule', { file: 'schema' }, message);
  }
  return parts.filter(isSchema);
}

/** Where a subschema's coordinate applies in the stitched schema. */
function coordinatesIn(schema: GraphQLSchema, part: GraphQLSchema, coordinate: string): string[] {
  const [name = ''] = coordinate.split('.');
  const type = part.getType(name);
  const root = Object.values(OperationTypeNode).find(
    (each) => type && part.getRootType(each) === type,
  );
  const names = [(root && schema.getRootType(root)?.name) ?? name];
  // A type that replaces another, and is not merged with it, may lack that one's interfaces.
  for (const { name: object } of isInterfaceType(type) ? part.getPossibleTypes(type) : []) {
    const kept = schema.getType(object);
    if (isObjectType(kept) && !kept.getInterfaces().some((each) => each.name === name))
      names.push(object);
  }
  return names.map((each) => each + coordinate.slice(name.length));
}

/**
 * Stitching joins the arguments of a type's directives of one name, and does so in the subschemas' own
 * syntax trees. Two lists of `any` become one that either permission passes. Only the source is intact.
 */
function asFirstWritten(
  coordinate: string,
  directives: readonly WrittenDirective[],
  problems: Problems,
): WrittenDirective[] {
  return directives.flatMap(({ name, node }) => {
    const isRepeated = directives.some((other) => other.name === name && other.node !== node);
    if (!isRepeated || node?.kind !== Kind.DIRECTIVE || !node.arguments?.length) return [];
    const text = node.loc?.source.body.slice(node.loc.start, node.loc.end);
    const astNode = text ? orNothing(() => parse(`scalar S ${text}`).definitions[0]) : undefined;
    if (astNode?.kind === Kind.SCALAR_TYPE_DEFINITION) {
      return directivesOn({ astNode }).map(({ args }) => ({ name, args, node }));
    }
    const message =
      `${coordinate}: stitching joins the arguments of each subschema's @${name}, and their SDL is ` +
      'not at hand. If they differ, write these rules outside the schema.';
    problems.notice('broken-rule', {}, message);
    return [];
  });
}

/** Whether each subschema that could answer applies this directive itself. */
function isEnforced(directive: WrittenDirective, all: readonly Definition[]): boolean {
  const key = keyOf(directive);
  return all.every(({ isGuarded, directives }) => isGuarded && directives.map(keyOf).includes(key));
}

/** What is renamed after stitching keeps its place in the source, or its directives in code. */
function isCopy(copy: SchemaElement, original: SchemaElement): boolean {
  const originOf = ({ astNode, extensions }: SchemaElement): unknown =>
    astNode?.loc ?? (isObject(extensions) ? extensions.directives : undefined);
  return originOf(copy) !== undefined && originOf(copy) === originOf(original);
}
