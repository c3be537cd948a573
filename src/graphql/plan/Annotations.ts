import { readCheckRule, readPermissionRule } from '../../config/readRules.js';
import type { Place, Problems } from '../../policy/problems.js';
import { isRowRule, type Rule } from '../../policy/Rule.js';
import { didYouMean } from '../../support/didYouMean.js';
import { getOrCreate } from '../../support/values.js';
import type { Element, ElementKind } from './listElements.js';
import { type DirectiveName, readDirectives, type UsedDirective } from './readDirectives.js';

const GUARDABLE: ElementKind[] = ['a field', 'a root type', 'an object type', 'an interface'];

const PLACEMENTS: Record<DirectiveName, readonly ElementKind[]> = {
  permission: [...GUARDABLE, 'an argument', 'an input field'],
  customAccess: GUARDABLE,
  public: ['a field', 'a root type'],
  omitDenied: ['a field'],
  can: ['a field'],
  invalidates: ['a field'],
};

const DIRECTIVE_OF: Record<Rule['kind'], DirectiveName> = {
  permission: 'permission',
  never: 'permission',
  check: 'customAccess',
  public: 'public',
};

/** What is written at each coordinate of a schema, in the schema or outside it. */
export class Annotations {
  readonly #rules = new Map<string, Rule[]>();
  readonly #directives = new Map<string, UsedDirective[]>();
  readonly #kinds = new Map<string, ElementKind>();

  constructor(
    elements: readonly Element[],
    outsideRules: readonly Rule[],
    private readonly problems: Problems,
  ) {
    for (const { coordinate, kind, element } of elements) {
      this.#kinds.set(coordinate, kind);
      for (const used of readDirectives(element, coordinate, problems)) {
        if (this.#fits(used.name, coordinate, used.args.place)) this.#read(used, coordinate);
      }
    }
    for (const rule of outsideRules) {
      if (this.#fits(DIRECTIVE_OF[rule.kind], rule.coordinate, rule.place)) this.#add(rule);
    }
  }

  allRules(): Rule[] {
    return [...this.#rules.values()].flat();
  }

  rulesAt(coordinates: readonly string[]): Rule[] {
    return coordinates.flatMap((coordinate) => this.#rules.get(coordinate) ?? []);
  }

  /** The directives that are not rules. */
  directivesAt(coordinates: readonly string[], name: DirectiveName): UsedDirective[] {
    return coordinates
      .flatMap((coordinate) => this.#directives.get(coordinate) ?? [])
      .filter((used) => used.name === name);
  }

  #fits(name: DirectiveName, coordinate: string, place: Place): boolean {
    const kind = this.#kinds.get(coordinate);
    if (kind && PLACEMENTS[name].includes(kind)) return true;
    const cause = kind
      ? `@${name} cannot be enforced on ${kind}.`
      : `the schema has no such coordinate.${didYouMean(coordinate, this.#kinds.keys())}`;
    this.problems.error(place, `${coordinate}: ${cause}`);
    return false;
  }

  #read(used: UsedDirective, coordinate: string): void {
    const { name, args } = used;
    if (name === 'public' || name === 'omitDenied') args.refuseOtherKeys([]);
    if (name === 'permission') this.#add(readPermissionRule(args, coordinate));
    else if (name === 'customAccess') this.#add(readCheckRule(args, coordinate));
    else if (name === 'public') this.#add({ kind: 'public', coordinate, place: args.place });
    else getOrCreate(this.#directives, coordinate, () => []).push(used);
  }

  #add(rule: Rule | undefined): void {
    const kind = rule && this.#kinds.get(rule.coordinate);
    if (kind && isRowRule(rule) && !GUARDABLE.includes(kind)) {
      const cause = `a rule on ${kind} is site-wide, and takes no "entity".`;
      this.problems.error(rule.place, `${rule.coordinate}: ${cause}`);
      return this.#add({ kind: 'never', coordinate: rule.coordinate, place: rule.place });
    }
    if (rule) getOrCreate(this.#rules, rule.coordinate, () => []).push(rule);
  }
}
