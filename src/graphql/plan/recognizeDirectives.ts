import { getNamedType, type GraphQLSchema } from 'graphql';
import { isObject } from '../../support/values.js';
import {
  DIRECTIVE_NAMES,
  directivesOn,
  type Recognize,
  STANDARD_NAMES,
  type StandardName,
} from './readDirectives.js';

export function recognizeDirectives(schema: GraphQLSchema, enforcesStandard: boolean): Recognize {
  const standard = enforcesStandard ? standardNamesIn(schema) : undefined;
  return ({ name, args }) => {
    if (standard?.has(name)) return standard.get(name);
    if (name === 'anyAccess' && isOwnAnyAccess(schema, args)) return undefined;
    return DIRECTIVE_NAMES.find((each) => each === name);
  };
}

/** Whether the schema's `@anyAccess` has nothing of ours. */
export function hasOwnAnyAccess(schema: GraphQLSchema): boolean {
  const isOurs = schema
    .getDirective('anyAccess')
    ?.args.some(
      ({ name, type }) => name === 'rules' && getNamedType(type).name === 'FieldgateRule',
    );
  return isOurs === false;
}

/** The application may declare a directive of that name, which a schema builder merges with ours. */
function isOwnAnyAccess(schema: GraphQLSchema, args: unknown): boolean {
  const declared = schema.getDirective('anyAccess');
  if (!declared) return false;
  if (hasOwnAnyAccess(schema)) return true;
  const isMerged = declared.args.length > 1 || !declared.isRepeatable;
  // An empty list is ours, and an error.
  const given = isObject(args) && 'rules' in args ? [args.rules].flat() : undefined;
  return (
    isMerged && (!given || (given.length > 0 && given.every((each) => typeof each === 'string')))
  );
}

/** Each name under which a schema can use one of federation's directives. `@link` may rename them. */
export function standardNamesIn(schema: GraphQLSchema): Map<string, StandardName> {
  const usual = STANDARD_NAMES.flatMap((name) => [
    [name, name] as const,
    [`federation__${name}`, name] as const,
  ]);
  // `@link` can itself be renamed, so a link is known by its URL.
  const links = directivesOn(schema)
    .map(({ args }) => args)
    .filter(isObject);
  const linked = STANDARD_NAMES.flatMap((name) =>
    links.flatMap((link) => namesGivenBy(link, name)).map((given) => [given, name] as const),
  );
  return new Map([...usual, ...linked]);
}

function namesGivenBy(link: Record<string, unknown>, name: StandardName): string[] {
  const feature = /\/(\w+)\/v[\d.]+\/?(?:[?#]|$)/.exec(String(link.url))?.[1];
  if (feature !== 'federation' && feature !== name) return [];
  const renamed = [link.import]
    .flat()
    .filter(isObject)
    .flatMap((each) =>
      each.name === `@${name}` && typeof each.as === 'string' ? each.as.slice(1) : [],
    );
  if (typeof link.as !== 'string') return renamed;
  return [...renamed, feature === name ? link.as : `${link.as}__${name}`];
}
