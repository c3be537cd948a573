import { Fields, textOf } from '../../config/Fields.js';
import { asList, toNode } from '../../config/Node.js';
import { readAnyRule, readCheckRule, readPermissionRule } from '../../config/readRules.js';
import type { Place, Problems } from '../../policy/problems.js';
import { AUTHENTICATED } from '../../policy/Role.js';
import { type CheckRule, isRowRule, partsOf, type Rule } from '../../policy/Rule.js';
import { didYouMean } from '../../support/didYouMean.js';
import { flatMap, getOrCreate, quote } from '../../support/values.js';
import {
  readDirectives,
  type Recognize,
  type StandardName,
  type UsedDirective,
} from './readDirectives.js';
import type { Element, ElementKind } from './schemaParts.js';
import type { StitchedDirectives } from './stitchedDirectives.js';

type Name = UsedDirective['name'];
/** `Type.*` and `*.*` are defaults. */
type Kind = ElementKind | 'a default';

const WITH_FIELDS: Kind[] = ['a root type', 'an object type', 'an interface'];
const GUARDABLE: Kind[] = ['a field', 'a default', ...WITH_FIELDS];
const INPUTS: Kind[] = ['an argument', 'an input field'];
const STANDARD: Kind[] = [...GUARDABLE, 'a scalar or enum'];

const PLACEMENTS: Record<Name, readonly Kind[]> = {
  permission: [...GUARDABLE, ...INPUTS, 'an enum value'],
  customAccess: [...GUARDABLE, ...INPUTS],
  anyAccess: [...GUARDABLE, ...INPUTS],
  public: ['a field', 'a default', 'a root type'],
  omitDenied: ['a field'],
  can: ['a field'],
  invalidates: ['a field'],
  authenticated: STANDARD,
  requiresScopes: STANDARD,
  policy: STANDARD,
};

const DIRECTIVE_OF: Record<Exclude<Rule['kind'], 'directive'>, Name> = {
  permission: 'permission',
  never: 'permission',
  role: 'permission',
  scope: 'requiresScopes',
  check: 'customAccess',
  any: 'anyAccess',
  public: 'public',
};

/** What is written at each coordinate of a schema, in the schema or outside it. */
export class Annotations {
  readonly #rules = new Map<string, Rule[]>();
  readonly #directives = new Map<string, UsedDirective[]>();
  readonly #kinds = new Map<string, Kind>([['*.*', 'a default']]);

  constructor(
    elements: readonly Element[],
    stitched: StitchedDirectives,
    outsideRules: readonly Rule[],
    recognize: Recognize,
    private readonly problems: Problems,
  ) {
    for (const { coordinate, kind, element } of elements) {
      this.#kinds.set(coordinate, kind);
      if (WITH_FIELDS.includes(kind)) this.#kinds.set(`${coordinate}.*`, 'a default');
      const repeated = stitched.get(coordinate) ?? [];
      for (const used of readDirectives(element, repeated, coordinate, recognize, problems)) {
        if (this.#fits(used.name, coordinate, used.args.place)) this.#read(used, coordinate);
      }
    }
    for (const rule of outsideRules) {
      const { coordinate, place } = rule;
      const name = rule.kind === 'directive' ? rule.name : DIRECTIVE_OF[rule.kind];
      if (!this.#fits(name, coordinate, place)) continue;
      if (rule.kind === 'directive') {
        const args = new Fields(toNode(rule.args, place), coordinate, problems);
        this.#read({ name, args }, coordinate);
      } else this.#add(rule);
    }
  }

  /** With the entries of alternatives in their place. */
  allRules(): Rule[] {
    return flatMap(this.#rules.values(), (rules) => flatMap(rules, partsOf));
  }

  rulesAt(coordinates: readonly string[]): Rule[] {
    return flatMap(coordinates, (coordinate) => this.#rules.get(coordinate));
  }

  /** The directives that are not rules. */
  directivesAt(coordinates: readonly string[], name: Name): UsedDirective[] {
    return flatMap(coordinates, (coordinate) => this.#directives.get(coordinate)).filter(
      (used) => used.name === name,
    );
  }

  #fits(name: Name, coordinate: string, place: Place): boolean {
    const kind = this.#kinds.get(coordinate);
    if (kind && PLACEMENTS[name].includes(kind)) return true;
    const isDefault = coordinate.includes('*');
    const alike = [...this.#kinds.keys()].filter((each) => each.includes('*') === isDefault);
    const isTypeKnown = isDefault && this.#kinds.has(coordinate.replace(/\.\*$/, ''));
    const cause = kind
      ? `@${name} cannot be enforced on ${kind}.`
      : isTypeKnown
        ? 'only an object type or an interface takes a default.'
        : `the schema has no such coordinate.${didYouMean(coordinate, alike)}`;
    this.problems.error(place, `${coordinate}: ${cause}`);
    return false;
  }

  #read(used: UsedDirective, coordinate: string): void {
    const { name, args } = used;
    if (name === 'public' || name === 'omitDenied') args.refuseOtherKeys([]);
    switch (name) {
      case 'permission':
        return this.#add(readPermissionRule(args, coordinate));
      case 'customAccess':
        return this.#add(readCheckRule(args, coordinate));
      case 'anyAccess':
        args.refuseOtherKeys(['rules']);
        return this.#add(readAnyRule(args.node('rules'), args, coordinate));
      case 'public':
        return this.#add({ kind: 'public', coordinate, place: args.place });
      case 'omitDenied':
      case 'can':
      case 'invalidates':
        return void getOrCreate(this.#directives, coordinate, () => []).push(used);
      default:
        return this.#add(readStandardRule(name, args, coordinate));
    }
  }

  #add(rule: Rule | undefined): void {
    if (!rule) return;
    const { coordinate, place } = rule;
    const kind = this.#kinds.get(coordinate) as Kind;
    if (isRowRule(rule) && !STANDARD.includes(kind) && !INPUTS.includes(kind)) {
      this.problems.error(
        place,
        `${coordinate}: a rule on ${kind} is site-wide, and takes no "entity".`,
      );
      return this.#add({ kind: 'never', coordinate, place });
    }
    getOrCreate(this.#rules, coordinate, () => []).push(rule);
  }
}

/** One of federation's directives as a rule. */
function readStandardRule(name: StandardName, args: Fields, coordinate: string): Rule {
  const written = { coordinate, place: args.place };
  if (name === 'authenticated') {
    args.refuseOtherKeys([]);
    return { kind: 'role', ...written, spelling: '@authenticated', all: [AUTHENTICATED], any: [] };
  }
  const checkOf = (check: string): CheckRule => ({
    kind: 'check',
    ...written,
    check,
    entity: undefined,
    idArg: undefined,
    idField: undefined,
  });
  const alternatives =
    name === 'policy'
      ? readLists(args, 'policies').map((names) => names.map(checkOf))
      : readLists(args, 'scopes').map((all) => [
          { kind: 'scope', ...written, all, any: [] } as const,
        ]);
  return { kind: 'any', ...written, alternatives };
}

function readLists(args: Fields, key: string): string[][] {
  args.refuseOtherKeys([key]);
  const lists = asList(args.node(key)).map((list) =>
    asList(list).map((item) => textOf(item) ?? ''),
  );
  // An empty inner list would let everyone in.
  if (lists.length > 0 && lists.every((names) => names.length > 0 && !names.includes('')))
    return lists;
  const form = 'lists of names, none of them empty, such as [["a", "b"], ["c"]]';
  args.error(args.place, `${quote(key)} must be ${form}.`);
  return [];
}
