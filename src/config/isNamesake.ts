import { basename, dirname, resolve } from 'node:path';
import type { ConfigFile } from './findConfigFiles.js';
import type { Node } from './Node.js';
import {
  hasCoordinates,
  hasSchemaNames,
  holdsRules,
  isDrupalObject,
  keysOf,
  resemblesRules,
  valueAt,
} from './shapes.js';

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
