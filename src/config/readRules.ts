import type { Place, Problems } from '../policy/problems.js';
import { ANONYMOUS, AUTHENTICATED } from '../policy/Role.js';
import type {
  AnyRule,
  CheckRule,
  Params,
  PermissionRule,
  RowReference,
  Rule,
} from '../policy/Rule.js';
import { quote } from '../support/values.js';
import { Fields, textOf } from './Fields.js';
import { missingSpace } from './missingSpace.js';
import { asList, isNothing, type Node, toNode, toPlain } from './Node.js';

const ID_SOURCES = ['idArg', 'idField', 'idFrom'];
const ROW_KEYS = ['entity', ...ID_SOURCES, 'optional', 'creates', 'updates', 'ignores'];

/** One key under a coordinate. */
interface Requirement {
  readonly key: string;
  readonly value: Node;
  readonly written: { readonly coordinate: string; readonly place: Place };
  /** The map that it stands in. */
  readonly owner: Fields;
}

const READERS: Record<string, (requirement: Requirement) => (Rule | undefined)[]> = {
  _permission({ value, written: { coordinate, place }, owner }) {
    // A list of bare names could mean all of them, or any.
    const items = itemsOf(value).every(({ kind }) => kind === 'map') ? itemsOf(value) : [value];
    return items.map((item) => {
      const text = textOf(item);
      const lists = text === undefined ? item : splitNames(text, 'permission name', place, owner);
      const node = lists && ('kind' in lists ? lists : toNode(lists, place));
      return node && readPermissionRule(new Fields(node, coordinate, owner.problems), coordinate);
    });
  },
  _custom_access: ({ value, written: { coordinate }, owner }) =>
    itemsOf(value).map((item) =>
      readCheckRule(new Fields(asMap(item, 'check'), coordinate, owner.problems), coordinate),
    ),
  _access(requirement) {
    const isOpen = readFlag(requirement);
    return isOpen === undefined
      ? []
      : [{ kind: isOpen ? 'public' : 'never', ...requirement.written }];
  },
  _any({ value, written, owner }) {
    const lists = itemsOf(value).every(({ kind }) => kind === 'list') ? itemsOf(value) : [value];
    return lists.map((list) => readAnyRule(list, owner, written.coordinate));
  },
  _role({ value, written, owner }) {
    const text = textOf(value);
    if (text === undefined) {
      return [owner.error(written.place, '"_role" must be ids, joined by "," (all) or "+" (any).')];
    }
    const lists = splitNames(text, 'role', written.place, owner);
    return [lists && { kind: 'role', ...written, all: [], any: [], ...lists }];
  },
  _user_is_logged_in(requirement) {
    const isLoggedIn = readFlag(requirement);
    const all = [isLoggedIn ? AUTHENTICATED : ANONYMOUS];
    const written = { ...requirement.written, spelling: `_user_is_logged_in: ${isLoggedIn}` };
    return isLoggedIn === undefined ? [] : [{ kind: 'role', ...written, all, any: [] }];
  },
  _omit_denied: (requirement) =>
    readFlag(requirement)
      ? [{ kind: 'directive', name: 'omitDenied', args: {}, ...requirement.written }]
      : [],
  _invalidates: ({ value, written }) =>
    itemsOf(value).map((item) => ({
      kind: 'directive',
      name: 'invalidates',
      args: toPlain(asMap(item, 'entity')),
      ...written,
    })),
};

export const REQUIREMENTS = Object.keys(READERS);

/** Reads a `*.access.yml` file or the `rules` option. */
export function readRules(node: Node, problems: Problems): Rule[] {
  return [...new Fields(node, 'Rules', problems).entries].flatMap(([coordinate, entry]) => {
    const direct = new Fields(entry.value, coordinate, problems);
    direct.refuseOtherKeys([...REQUIREMENTS, 'requirements']);
    noticeBlanks(entry.value, direct);
    const nested = direct.fields('requirements');
    nested?.refuseOtherKeys(REQUIREMENTS);
    const keys = [...direct.entries.keys(), ...(nested?.entries.keys() ?? [])];
    // Text in place of the keys has had its error, which names the cause.
    const isText = [entry.value, direct.node('requirements')].some((each) => each && textOf(each));
    if (!isText && keys.every((key) => key === 'requirements')) {
      direct.error(entry.place, `give at least one of ${REQUIREMENTS.join(', ')}.`);
    }
    return [direct, nested].flatMap((owner) => (owner ? readRequirements(owner, coordinate) : []));
  });
}

/** A key with nothing after it counts as absent, and a rule without its `all` lets more callers in. */
function noticeBlanks(node: Node, owner: Fields): void {
  if (node.kind === 'list') for (const item of node.items) noticeBlanks(item, owner);
  if (node.kind !== 'map') return;
  for (const [key, { place, value }] of node.entries) {
    // A null that is spelt out, or is given in code, is meant.
    if (value.kind === 'scalar' && isNothing(value) && !value.source && place.line !== undefined)
      owner.notice('blank-value', place, `${quote(key)} has no value.${missingSpace(key)}`);
    noticeBlanks(value, owner);
  }
}

function readRequirements(owner: Fields, coordinate: string): Rule[] {
  return [...owner.entries]
    .filter(([key]) => REQUIREMENTS.includes(key))
    .flatMap(([key, { place, value }]) =>
      READERS[key]?.({ key, value, written: { coordinate, place }, owner }),
    )
    .filter((rule) => rule !== undefined);
}

/** An empty list is left for the item's reader to refuse. */
function itemsOf(node: Node): readonly Node[] {
  return node.kind === 'list' && node.items.length > 0 ? node.items : [node];
}

/** A name alone stands for `{ [key]: name }`. */
function asMap(node: Node, key: string): Node {
  const name = textOf(node);
  return name ? toNode({ [key]: name }, node.place) : node;
}

function readFlag({ key, value, written, owner }: Requirement): boolean | undefined {
  const given = value.kind === 'scalar' && !value.foreignTag ? value.value : undefined;
  if (given === 'TRUE' || given === true) return true;
  if (given === 'FALSE' || given === false) return false;
  return owner.error(written.place, `${quote(key)} must be 'TRUE' or 'FALSE'.`);
}

function splitNames(
  text: string,
  kind: 'permission name' | 'role',
  place: Place,
  owner: Fields,
): { all: string[] } | { any: string[] } | undefined {
  const advice =
    kind === 'role'
      ? ''
      : ' Write lists instead, which may hold any name: { all: [...], any: [...] }.';
  if (text.includes(',') && text.includes('+')) {
    return owner.error(place, `${quote(text)} mixes "," (all) and "+" (any).${advice}`);
  }
  const names = text.split(/[,+]/).map((name) => name.trim());
  if (names.includes(''))
    return owner.error(place, `${quote(text)} has an empty ${kind}.${advice}`);
  return text.includes('+') ? { any: names } : { all: names };
}

// Each of the following reads one rule, from a file or from its directive.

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
  const row = readRowReference(fields);
  return { kind: 'check', coordinate, place, check, ...row, ...(params && { params }) };
}

/** `list` holds the entries. `owner` is what it stands in. */
export function readAnyRule(list: Node | undefined, owner: Fields, coordinate: string): AnyRule {
  const entries = asList(list);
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
      entry.error(node.place, `an entry takes either "check", or "all" and "any", ${cause}.`);
      return [];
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
    ...readWrite(fields),
  };
}

function readWrite(fields: Fields): Pick<RowReference, 'creates' | 'updates' | 'ignores'> {
  const fail = (cause: string): undefined => fields.error(fields.place, cause);
  const [kind, second] = ['creates', 'updates'].filter((key) => fields.node(key));
  const given = fields.node('ignores');
  const single = given && textOf(given);
  const ignores = single ? [single] : fields.names('ignores')?.map(({ name }) => name);
  if (!kind) return (ignores && fail('"ignores" needs "creates" or "updates".')) ?? {};
  const id = ID_SOURCES.find((key) => fields.node(key));
  const values = fields.text(kind);
  if (second) fail('give "creates" or "updates", not both.');
  else if (!values) fail(`${quote(kind)} must name an input, "." or one of the entity's "writes".`);
  else if (!fields.node('entity')) fail(`${quote(kind)} needs an "entity".`);
  else if (fields.boolean('optional'))
    fail(`"optional" cannot go with ${quote(kind)}: a call without the id would write unjudged.`);
  else if (kind === 'creates' && id)
    fail(`"creates" takes no ${quote(id)}: the row is not stored yet.`);
  return { [kind]: values, ...(ignores && { ignores: Object.freeze(ignores) }) };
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
