import { isDeepStrictEqual } from 'node:util';
import { Document, isScalar, isSeq, parseDocument, type ToStringOptions, type YAMLSeq } from 'yaml';
import type { Role } from '../policy/Role.js';

// Drupal's parser takes `yes` and `2024-01-01` as YAML 1.1 does, so such text must be quoted.
const OPTIONS = { schema: 'core', compat: 'yaml-1.1' } as const;
const STYLE: ToStringOptions = { lineWidth: 0, singleQuote: true, blockQuote: false };
const INDENTS = [2, 4].flatMap((indent) =>
  [true, false].map((indentSeq) => ({ indent, indentSeq })),
);

/** A new role's file, with the keys that Drupal exports, in its order. */
export function printRole({
  id,
  label,
  weight,
  isAdmin,
  status,
  permissions,
  extra,
}: Role): string {
  const { uuid, langcode, dependencies, ...others } = extra;
  const values = {
    uuid,
    langcode,
    status,
    dependencies,
    ...others,
    id,
    label,
    weight,
    is_admin: isAdmin,
  };
  const document = new Document(values, OPTIONS);
  document.set('permissions', document.createNode([]));
  editPermissions(document, [], permissions);
  return document.toString(STYLE);
}

export function printTranslation(label: string): string {
  return new Document({ label }, OPTIONS).toString(STYLE);
}

/** Changes only what differs, and keeps comments, the order of keys and the indentation. */
export function editRoleText(text: string, before: Role, after: Role): string {
  const document: Document = parseDocument(text, OPTIONS);
  const lines = new Set(text.split('\n'));
  const strangeLines = (style: ToStringOptions): number =>
    document
      .toString(style)
      .split('\n')
      .filter((line) => !lines.has(line)).length;
  const [style] = INDENTS.flatMap((indent) =>
    [true, false].map((flowCollectionPadding) => ({ ...STYLE, ...indent, flowCollectionPadding })),
  ).sort((a, b) => strangeLines(a) - strangeLines(b));

  if (isScalar(document.contents)) document.contents = null;
  const [was, is] = [keysOf(before), keysOf(after)];
  for (const key of new Set([...was.keys(), ...is.keys()])) {
    if (!is.has(key)) document.delete(key);
    else if (!isDeepStrictEqual(was.get(key), is.get(key))) setValue(document, key, is.get(key));
  }
  editPermissions(document, before.permissions, after.permissions);

  const edited = document.toString(style);
  return text.includes('{  }') ? edited.replace(/^( *\w+): \{\}$/gm, '$1: {  }') : edited;
}

function keysOf({ label, weight, isAdmin, status, extra }: Role): Map<string, unknown> {
  return new Map(Object.entries({ ...extra, label, weight, is_admin: isAdmin, status }));
}

function setValue(document: Document, key: string, value: unknown): void {
  const [old, node] = [document.get(key, true), document.createNode(value)];
  if (isScalar(old)) node.comment = old.comment;
  document.set(key, node);
}

function editPermissions(
  document: Document,
  before: readonly string[],
  after: readonly string[],
): void {
  if (isDeepStrictEqual(new Set(before), new Set(after))) return;
  const nameOf = (item: unknown): string =>
    isScalar(item) ? (item.source ?? String(item.value)).normalize() : '';
  const found = document.get('permissions', true);
  // An alias, or a list that was saved as a map, is written out afresh.
  const list = isSeq(found) && !found.anchor ? found : (document.createNode([]) as YAMLSeq);
  if (list.items.length === 0) list.flow = false;
  const wanted = new Set(after);
  list.items = list.items.filter((item) => wanted.has(nameOf(item)));
  const names = list.items.map(nameOf);
  const kept = new Set(names);
  const isQuoted =
    list.items.length === 0 || list.items.some((item) => isScalar(item) && item.type !== 'PLAIN');
  for (const name of after.filter((each) => !kept.has(each)).sort()) {
    const node = document.createNode(name);
    if (isQuoted && !/\p{Cc}/u.test(name)) node.type = 'QUOTE_SINGLE';
    // Drupal keeps the list in order.
    const at = names.findLastIndex((other) => other < name) + 1;
    names.splice(at, 0, name);
    list.items.splice(at, 0, node);
  }
  document.set('permissions', list);
}
