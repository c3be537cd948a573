import { getNamedType, type GraphQLField, type GraphQLObjectType, isLeafType } from 'graphql';
import type { Problems } from '../../policy/problems.js';
import { isOptional, type Rule } from '../../policy/Rule.js';
import type { Annotations } from './Annotations.js';
import type { RootKind } from './Plan.js';
import { placeOf } from './readDirectives.js';

type Field = GraphQLField<unknown, unknown>;

/** A field of an object type. */
export interface FieldAt {
  readonly type: GraphQLObjectType;
  readonly field: Field;
  /** The names of the type and of every interface above it. */
  readonly lineage: readonly string[];
  readonly root: RootKind | undefined;
  /** Whether all that it can return has a rule. */
  readonly isResultGuarded: boolean;
}

const isPublic = ({ kind }: Rule): boolean => kind === 'public';

/** Works out which rules a field has: its own, its interfaces', its root type's, or a default. */
export class FieldRules {
  /** Each `@public` that opens a root field, or lifts a default. */
  readonly opening = new Set<Rule>();

  constructor(
    private readonly annotations: Annotations,
    private readonly unguarded: 'deny' | 'allow' | undefined,
    private readonly problems: Problems,
  ) {}

  of(at: FieldAt): Rule[] {
    const { field, lineage, root } = at;
    const rules = [...this.annotations.rulesAt(root ? lineage : []), ...this.#ownOrDefault(at)];
    const binding = rules.filter((rule) => !isOptional(rule));
    if (root && binding.every(isPublic)) for (const rule of binding) this.opening.add(rule);
    // A rule on a scalar or an enum is a rule of each field that returns it.
    const type = getNamedType(field.type);
    const ofLeaf = isLeafType(type) ? this.annotations.rulesAt([type.name]) : [];
    // A mutation has written by the time its result is judged, so the result's rules are not enough.
    const needsRule = root && (root === 'mutation' || !at.isResultGuarded);
    if (needsRule && binding.length + ofLeaf.length === 0) {
      rules.push(...this.#ofUnguarded(at, rules.length > 0));
    }
    return [...rules, ...ofLeaf];
  }

  #ownOrDefault({ type, field, lineage }: FieldAt): Rule[] {
    const own = this.annotations.rulesAt(lineage.map((name) => `${name}.${field.name}`));
    const binding = own.filter((rule) => !isOptional(rule));
    if (!binding.every(isPublic)) return own;
    const defaults = defaultRules(this.annotations, type, field.name);
    if (binding.length === 0) return [...defaults, ...own];
    if (defaults.length > 0) for (const rule of binding) this.opening.add(rule);
    return own;
  }

  #ofUnguarded({ type, field }: FieldAt, hasOptional: boolean): Rule[] {
    const [coordinate, place] = [`${type.name}.${field.name}`, placeOf(field.astNode)];
    if (this.unguarded === 'deny') return [{ kind: 'never', coordinate, place }];
    if (this.unguarded !== 'allow') {
      const lack = hasOptional ? 'has no rule for a call without the optional id' : 'has no rule';
      const message = `this root field ${lack}. Add @permission, @customAccess or @public.`;
      this.problems.error(place, `${coordinate}: ${message}`);
    }
    return [];
  }
}

/**
 * The nearest default for a field: its type's, or else that of the interfaces that have it, or else `*.*`.
 * One with only optional rules displaces none, and adds to the next.
 */
function defaultRules(annotations: Annotations, type: GraphQLObjectType, field: string): Rule[] {
  const rulesOf = ({ name }: { name: string }): Rule[] => annotations.rulesAt([`${name}.*`]);
  const holders = [...type.getInterfaces().filter((each) => field in each.getFields()), type];
  const binding = holders.filter((each) => !rulesOf(each).every(isOptional));
  const displaced = new Set<unknown>(binding.flatMap((each) => each.getInterfaces()));
  const nearest = holders.filter((each) => !displaced.has(each)).flatMap(rulesOf);
  if (binding.length > 0 || type.name.startsWith('Fieldgate')) return nearest;
  return [...annotations.rulesAt(['*.*']), ...nearest];
}
