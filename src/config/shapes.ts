import { basename, dirname, resolve } from 'node:path';
import { nearestName } from '../support/didYouMean.js';
import { textOf } from './Fields.js';
import type { ConfigFile } from './findConfigFiles.js';
import { asList, type Node } from './Node.js';
import { REQUIREMENTS } from './readRules.js';

export const SCHEMA_NAME = /^[A-Z]\w*$|^\w+\.\w+(\(\w+:?\))?$|^(\w+|\*)\.\*$/;
const RULE_WORD = /^(permission|_entity_access)$/;
/** Other programs use these too, so they count only under a name from a schema. */
const LOOSE_WORD = /^(_\w+|permissions?|roles?|(custom_?)?access|requirements)$/i;

/** Whether a requirement such as `_permission` is a key anywhere in it, outside a Drupal route. */
export function holdsRules(node: Node): boolean {
  if (node.kind === 'scalar') return false;
  if (node.kind === 'list') return node.items.some(holdsRules);
  if (isRoute(node)) return false;
  return [...node.entries].some(([key, { value }]) => isRequirement(key) || holdsRules(value));
}

/** Whether it is what stands under a coordinate, though perhaps with a slip. */
export function isRule(node: Node): boolean {
  if (isRoute(node)) return false;
  const nests = keysOf(node).filter((key) => nearestName(key, ['requirements'], 2));
  // Without its space, `_permission:hr` is text, or else all of a key.
  return [node, ...nests.map((key) => valueAt(node, key))]
    .flatMap(asList)
    .some((each) => [textOf(each) ?? '', ...keysOf(each)].some(isRequirement));
}

/** Whether a key is written like `Type.field`. Drupal's dotted names are in lower case. */
export function hasCoordinates(node: Node): boolean {
  return keysOf(node).some((key) => /^[A-Z]\w*\.\w+(\(\w+:?\))?$|^([A-Z]\w*|\*)\.\*$/.test(key));
}

/** Whether a key is written like a type or a field. Drupal's own are lower case, with no dot. */
function hasSchemaNames(node: Node): boolean {
  return keysOf(node).some((key) => SCHEMA_NAME.test(key));
}

/** Whether it tries to give rules in words that Fieldgate lacks, such as `_entity_access` or `permission`. */
export function resemblesRules(node: Node): boolean {
  if (node.kind !== 'map') return false;
  return [...node.entries].some(([key, { value }]) => {
    if (isRoute(value)) return false;
    const words = [...keysOf(value), ...keysOf(valueAt(value, 'requirements'))];
    const isPlaced = key === 'requirements' || SCHEMA_NAME.test(key);
    return words.some((word) => RULE_WORD.test(word) || (isPlaced && LOOSE_WORD.test(word)));
  });
}

/** Whether it is a menu, a vocabulary or another object of Drupal's configuration. */
export function isDrupalObject(node: Node): boolean {
  const isScalar = (key: string): boolean => valueAt(node, key)?.kind === 'scalar';
  if (valueAt(valueAt(node, '_core'), 'default_config_hash')) return true;
  return isScalar('langcode') && (isScalar('uuid') || isScalar('status'));
}

/** Whether a file is Drupal's export of a menu or the like whose id is "access" or "permissions". */
export function isNamesake({ kind, file }: ConfigFile, node: Node): boolean {
  if (kind !== 'rules' && kind !== 'permissions') return false;
  if (holdsRules(node) || hasCoordinates(node)) return false;
  if (kind === 'rules' && hasSchemaNames(node)) return false;
  const hasObjectName = basename(file).split('.').length > 3;
  if (isDrupalObject(node)) return kind === 'rules' || hasObjectName;
  // The translation of an object has only the keys that were translated.
  const isTranslation = basename(dirname(dirname(resolve(file)))) === 'language';
  if (hasObjectName && isTranslation) return true;
  if (resemblesRules(node)) return false;
  // A module's settings have `langcode` alone, which no type is called.
  return (
    kind === 'rules' && keysOf(node).length > 1 && valueAt(node, 'langcode')?.kind === 'scalar'
  );
}

export function valueAt(node: Node | undefined, key: string): Node | undefined {
  return node?.kind === 'map' ? node.entries.get(key)?.value : undefined;
}

export function keysOf(node: Node | undefined): string[] {
  return node?.kind === 'map' ? [...node.entries.keys()] : [];
}

function isRoute(node: Node): boolean {
  return valueAt(node, 'path')?.kind === 'scalar';
}

/** Whether its first word is a requirement, give or take a slip. */
export function isRequirement(text: string): boolean {
  const name = /^[\s\p{Cf}-]*(?:requirements\W+)?(_[^\s:;=\uff1a]+)/u.exec(text)?.[1];
  return nearestName(name ?? '', REQUIREMENTS, name && name.length > 8 ? 2 : 1) !== undefined;
}
