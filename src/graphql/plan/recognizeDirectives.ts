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
    if (name === 'anyAccess' && isOwnAnyAccess(schema, args)) return undefined;
    return DIRECTIVE_NAMES.find((each) => each === name) ?? standard?.get(name);
  };
}

/** The application may declare a directive of that name, which a schema builder merges with ours. */
function isOwnAnyAccess(schema: GraphQLSchema, args: unknown): boolean {
  const declared = schema.getDirective('anyAccess')?.args;
  if (!declared) return false;
  const rules = declared.find(({ name }) => name === 'rules');
  if (!rules || getNamedType(rules.type).name !== 'FieldgateRule') return true;
  return declared.length > 1 && !(isObject(args) && 'rules' in args);
}

/** Each name under which a schema can use one of federation's directives. `@link` may rename them. */
export function standardNamesIn(schema: GraphQLSchema): Map<string, StandardName> {
  const names = new Map<string, StandardName>();
  const links = directivesOn(schema)
    .filter(({ name }) => name === 'link')
    .map(({ args }) => args)
    .filter(isObject);
  for (const name of STANDARD_NAMES) {
    names.set(name, name).set(`federation__${name}`, name);
    for (const { url, as, import: imports } of links) {
      const feature = /\/(\w+)\/v[\d.]+\/?$/.exec(String(url))?.[1];
      if (feature !== 'federation' && feature !== name) continue;
      if (typeof as === 'string') names.set(feature === name ? as : `${as}__${name}`, name);
      for (const each of [imports].flat().filter(isObject)) {
        if (each.name === `@${name}` && typeof each.as === 'string')
          names.set(each.as.slice(1), name);
      }
    }
  }
  return names;
}
