import { DEPENDENCY_KINDS, type Dependencies, type Permission } from '../policy/Permission.js';
import type { Problems } from '../policy/problems.js';
import { nearestName } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import { Fields, textOf } from './Fields.js';
import { type Node, toNode } from './Node.js';
import { valueAt } from './shapes.js';

const KEYS = [
  'title',
  'titleArgs',
  'description',
  'restrict access',
  'warning',
  'dependencies',
  'provider',
];

/** What Drupal's Group module adds, in `*.group.permissions.yml`. */
const GROUP_KEYS = [
  'title_args',
  'description_args',
  'warning_args',
  'section',
  'section_args',
  'section_id',
  'allowed for',
];

export function readPermission(
  name: string,
  node: Node,
  provider: string,
  problems: Problems,
  isGroup = false,
): Permission {
  const title = textOf(node);
  const definition = title === undefined ? node : toNode({ title }, node.place);
  const fields = new Fields(definition, `Permission ${quote(name)}`, problems);
  if (name === '') fields.error(node.place, 'a permission needs a name.');
  // Modules add keys of their own, so only one that looks like a slip is reported.
  for (const [key, { place }] of fields.entries) {
    if (isGroup && GROUP_KEYS.includes(key)) continue;
    const meant = KEYS.includes(key) ? undefined : nearestName(key, KEYS);
    if (!meant) {
      const advice = adviseOn(key, fields);
      if (advice)
        problems.notice(
          'ignored-key',
          place,
          `${fields.subject}: ${quote(key)} has no effect. ${advice}`,
        );
      continue;
    }
    const message = `unknown key ${quote(key)}. Did you mean ${quote(meant)}?`;
    problems.warn('unknown-key', place, `${fields.subject}: ${message}`);
  }
  const filled = (key: string): string | undefined => {
    const text = fields.text(key);
    return text && isGroup ? fillPlaceholders(text, fields.fields(`${key}_args`)) : text;
  };
  return {
    name,
    title: fillPlaceholders(filled('title') ?? name, fields.fields('titleArgs')),
    description: filled('description'),
    restricted: fields.boolean('restrict access') ?? false,
    warning: filled('warning'),
    provider: fields.text('provider') ?? provider,
    dependencies: readDependencies(fields.fields('dependencies')),
  };
}

function adviseOn(key: string, fields: Fields): string | undefined {
  if (KEYS.includes(key)) return undefined;
  if (/^(is[ _-]?)?(restrict(ed)?|sensitive|dangerous)$/i.test(key))
    return 'Did you mean "restrict access"?';
  if (fields.entries.has('title')) return undefined;
  if (/^(label|name)$/i.test(key)) return 'Did you mean "title"?';
  return valueAt(fields.node(key), 'title') && 'If it is a permission, move it to the top level.';
}

/** In one pass, so that a value which looks like a placeholder stays as it is. */
function fillPlaceholders(title: string, args: Fields | undefined): string {
  if (!args) return title;
  return title.replace(
    /[%@:](\w+)/g,
    (placeholder, bare: string) => args.text(placeholder) ?? args.text(bare) ?? placeholder,
  );
}

function readDependencies(fields: Fields | undefined): Dependencies {
  const dependencies: Dependencies = {};
  fields?.refuseOtherKeys([...DEPENDENCY_KINDS, 'theme', 'enforced']);
  for (const kind of DEPENDENCY_KINDS) {
    const names = [fields, fields?.fields('enforced')].flatMap((each) => each?.names(kind) ?? []);
    if (names.length > 0) dependencies[kind] = names.map(({ name }) => name);
  }
  return dependencies;
}
