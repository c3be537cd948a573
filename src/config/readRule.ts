import type { AnyRule, CheckRule, Params, PermissionRule, RowReference } from '../policy/Rule.js';
import { quote } from '../support/values.js';
import { Fields, textOf } from './Fields.js';
import { type Node, toPlain } from './Node.js';

// Each of these reads one rule, from a file or from its directive.

const ID_SOURCES = ['idArg', 'idField', 'idFrom'];
const ROW_KEYS = ['entity', ...ID_SOURCES, 'optional'];

export function readPermissionRule(fields: Fields, coordinate: string): PermissionRule {
  fields.refuseOtherKeys(['all', 'any', ...ROW_KEYS]);
  if (!fields.node('all') && !fields.node('any')) {
    fields.error(fields.place, 'a permission rule needs "all" or "any".');
  }
  const [all = [], any = []] = ['all', 'any'].map((key) => {
    const node = fields.node(key);
    // GraphQL takes a single value for a list of one.
    const single = node && textOf(node);
    if (single) return [single];
    const names = fields.names(key);
    if (names?.length === 0) fields.error(fields.place, `the list ${quote(key)} is empty.`);
    return names?.map(({ name }) => name);
  });
  const row = readRowReference(fields);
  const rule = { kind: 'permission', coordinate, place: fields.place, all, any } as const;
  return row.entity === undefined ? rule : { ...rule, ...row };
}

export function readCheckRule(fields: Fields, coordinate: string): CheckRule | undefined {
  const { place } = fields;
  fields.refuseOtherKeys(['check', 'with', ...ROW_KEYS]);
  const check = fields.text('check');
  if (!check) return fields.error(place, 'a custom access rule needs the name of a "check".');
  const params = readParams(fields);
  return {
    kind: 'check',
    coordinate,
    place,
    check,
    ...readRowReference(fields),
    ...(params && { params }),
  };
}

/** `list` holds the entries. `owner` is what it stands in. */
export function readAnyRule(list: Node | undefined, owner: Fields, coordinate: string): AnyRule {
  const entries = list?.kind === 'list' ? list.items : list ? [list] : [];
  const place = list?.place ?? owner.place;
  if (entries.length === 0) owner.error(place, 'the list of alternatives is empty.');
  const alternatives = entries.flatMap((node, index) => {
    const entry = new Fields(node, `${coordinate}, alternative ${index + 1}`, owner.problems);
    if (entry.node('_any') ?? entry.node('rules')) {
      const cause = 'alternatives do not nest. Put their entries in the outer list.';
      return entry.error(node.place, cause) ?? [];
    }
    const [isCheck, isPermission] = [entry.node('check'), entry.node('all') ?? entry.node('any')];
    if (Boolean(isCheck) === Boolean(isPermission)) {
      const keys = ['all', 'any', 'check', 'with', ...ROW_KEYS];
      entry.refuseOtherKeys(keys);
      if ([...entry.entries.keys()].some((key) => !keys.includes(key))) return [];
      const cause = isCheck ? 'not both' : 'and has neither';
      return (
        entry.error(node.place, `an entry takes either "check", or "all" and "any", ${cause}.`) ??
        []
      );
    }
    const rule = (isCheck ? readCheckRule : readPermissionRule)(entry, coordinate);
    return rule ? [[rule]] : [];
  });
  return { kind: 'any', coordinate, place, alternatives };
}

function readRowReference(fields: Fields): Pick<CheckRule, keyof RowReference> {
  const fail = (cause: string): undefined => fields.error(fields.place, cause);
  const entity = fields.text('entity');
  const [idArg, idField, idFrom] = ID_SOURCES.map((key) => fields.text(key));
  const optional = fields.boolean('optional');
  const [source, second] = ID_SOURCES.filter((key) => fields.node(key));
  if (entity === undefined && (idArg ?? idField) !== undefined) {
    fail('"idArg" and "idField" need an "entity" to load.');
  } else if (entity === undefined && (source || optional)) {
    fail(`${quote(source ?? 'optional')} needs an "entity" to load.`);
  } else if (source && second) {
    fail(`give ${quote(source)} or ${quote(second)}, not both.`);
  } else if (optional && idFrom !== undefined) {
    fail('"optional" cannot go with "idFrom": a row that is not found would pass.');
  }
  return {
    entity,
    idArg,
    idField,
    ...(idFrom !== undefined && { idFrom }),
    ...(optional && { optional }),
  };
}

function readParams(fields: Fields): Params | undefined {
  const given = fields.fields('with');
  if (!given || given.entries.size === 0) return undefined;
  // In the order of their keys, so that equal parameters share their decisions.
  const read = (node: Node, path: string): unknown => {
    if (node.kind === 'list') {
      return Object.freeze(node.items.map((item, index) => read(item, `${path}[${index}]`)));
    }
    if (node.kind === 'map') {
      const entries = [...node.entries].sort(([a], [b]) => (a < b ? -1 : 1));
      const values = entries.map(([key, { value }]) => [key, read(value, `${path}.${key}`)]);
      return Object.freeze(Object.fromEntries(values));
    }
    const value = toPlain(node);
    const isPlain = value === null || ['string', 'number', 'boolean'].includes(typeof value);
    if (isPlain && !node.foreignTag) return value;
    const cause =
      typeof node.value === 'number'
        ? 'is a number that cannot be held exactly. Put it in quotes.'
        : 'must be text, a number, true, false or null.';
    return fields.error(node.place, `${quote(path)} ${cause}`);
  };
  return read({ kind: 'map', place: given.place, entries: given.entries }, 'with') as Params;
}
