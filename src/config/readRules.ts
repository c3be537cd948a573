import type { Place, Problems } from '../policy/problems.js';
import { ANONYMOUS, AUTHENTICATED } from '../policy/Role.js';
import type { Rule } from '../policy/Rule.js';
import { quote } from '../support/values.js';
import { Fields, textOf } from './Fields.js';
import { type Node, toNode, toPlain } from './Node.js';
import { readAnyRule, readCheckRule, readPermissionRule } from './readRule.js';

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
    return isLoggedIn === undefined ? [] : [{ kind: 'role', ...requirement.written, all, any: [] }];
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
    const nested = direct.fields('requirements');
    nested?.refuseOtherKeys(REQUIREMENTS);
    const keys = [...direct.entries.keys(), ...(nested?.entries.keys() ?? [])];
    if (keys.every((key) => key === 'requirements')) {
      direct.error(entry.place, `give at least one of ${REQUIREMENTS.join(', ')}.`);
    }
    return [direct, nested].flatMap((owner) => (owner ? readRequirements(owner, coordinate) : []));
  });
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
