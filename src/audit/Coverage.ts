import { getNamedType, getNullableType, isListType } from 'graphql';
import type { Engine } from '../engine/Engine.js';
import type { FieldPlan, SchemaPlan } from '../graphql/plan/Plan.js';
import { placeOf } from '../graphql/plan/readDirectives.js';
import { isStoredRow, OWN_ID } from '../graphql/plan/rowSources.js';
import { objectTypesOf } from '../graphql/plan/schemaParts.js';
import { Policy } from '../policy/Policy.js';
import type { Place } from '../policy/problems.js';
import { ANONYMOUS, AUTHENTICATED, isGroupRole, type Role } from '../policy/Role.js';
import { isOptional } from '../policy/Rule.js';
import { type Gate, isEmpty, nodesIn, type RowSource } from '../rules/RuleTree.js';
import { getOrCreate, quote } from '../support/values.js';
import { isDefault, listItems, type SchemaItem, writtenIn } from './listItems.js';
import { type AccessModel, StandIn } from './StandIn.js';
import { rootNames, Survey } from './Survey.js';
import { uncheckedIds } from './uncheckedIds.js';

export const FINDING_KINDS = [
  'default-only',
  'unchecked-id',
  'unguarded-type',
  'no-invalidation',
] as const;

export type FindingKind = (typeof FINDING_KINDS)[number];

/** Something that no rule protects. Its kind and coordinate tell it from all others. */
export interface Finding {
  readonly kind: FindingKind;
  /** For an id, its path follows the field, as in `Mutation.move(input.to:)`. */
  readonly coordinate: string;
  readonly place: Place;
  /** What to do. */
  readonly fix: string;
}

type Model = AccessModel & { readonly engine: Engine | undefined };

/** Finds what no rule protects, and leaves out what is no risk. */
export class Coverage {
  readonly #plan: SchemaPlan;
  readonly #items: ReadonlyMap<string, SchemaItem>;
  readonly #ordinary: readonly Survey[];
  readonly #public: ReadonlySet<string>;
  /** By type, the fields that have it and the fields that can return it. */
  readonly #fieldsOf = new Map<string, FieldPlan[]>();
  readonly #leadingTo = new Map<string, FieldPlan[]>();

  constructor(private readonly model: Model) {
    const { plan } = model;
    this.#plan = plan;
    this.#items = listItems(plan);
    this.#ordinary = ordinaryCallers(model);
    this.#public = new Set(
      plan.rules.flatMap((rule) => (rule.kind === 'public' ? rule.coordinate : [])),
    );
    for (const field of plan.fields.values()) {
      getOrCreate(this.#fieldsOf, field.parentType.name, () => []).push(field);
      for (const { name } of objectTypesOf(plan.schema, getNamedType(field.field.type)))
        getOrCreate(this.#leadingTo, name, () => []).push(field);
    }
  }

  findings(): Finding[] {
    const fields = [...this.#items.values()]
      .flatMap(({ kind, field }) => (kind === 'field' && field) || [])
      .filter(({ parentType }) => !parentType.name.startsWith('Fieldgate'));
    const open = fields.filter(({ coordinate }) => this.#isOpen(coordinate));
    return [
      ...open.flatMap((field) => this.#defaultOnly(field)),
      ...open.flatMap((field) => this.#uncheckedIds(field)),
      ...[...this.#plan.types.keys()].sort().flatMap((name) => this.#unguardedType(name)),
      ...fields.flatMap((field) => this.#noInvalidation(field)),
    ];
  }

  #defaultOnly(field: FieldPlan): Finding[] {
    const { coordinate, root, gate, results, entrances } = field;
    if (!root || this.#isPublic(field) || this.#hasOwnRule(gate)) return [];
    const hasOwnRule = (each: Gate | undefined): boolean => this.#hasOwnRule(each);
    if (root !== 'mutation' && results?.isComplete && results.gates.every(hasOwnRule)) return [];
    const gatesBefore = entrances.map((each) => this.#plan.fields.get(each)?.gate);
    if (gatesBefore.length > 0 && gatesBefore.every(hasOwnRule)) return [];
    const fix = isEmpty(gate)
      ? 'Anyone can call it. Give it a rule, or @public.'
      : 'Give it a rule of its own, or @public.';
    return [{ kind: 'default-only', coordinate, place: placeOf(field.field.astNode), fix }];
  }

  #uncheckedIds(field: FieldPlan): Finding[] {
    if (field.root !== 'mutation' && isEmpty(field.gate) && this.#isPublic(field)) return [];
    const reader = this.#readerOfArguments(field.gate);
    const fix = reader
      ? `If ${reader} judges it, accept it in the baseline. If not, add a rule with "idArg".`
      : field.root === 'mutation'
        ? 'Add a rule with "entity" and "idArg".'
        : 'Add a rule with "entity" and "idArg", or one with "entity" on the type that it returns.';
    const ids = uncheckedIds(
      this.#plan,
      field,
      (coordinate) => this.#isOpen(coordinate),
      this.model.engine?.shapes,
    );
    return ids.map(({ path, input }) => ({
      kind: 'unchecked-id',
      coordinate: `${field.coordinate}(${path}:)`,
      place: placeOf(input.astNode),
      fix,
    }));
  }

  #unguardedType(name: string): Finding[] {
    const fields = this.#fieldsOf.get(name) ?? [];
    const entity = this.#entityOf(name, fields);
    if (!entity || !isEmpty(this.#plan.types.get(name)) || !this.#isOpen(name)) return [];
    const isDecided = (field: FieldPlan): boolean =>
      field.field.name === 'id' ||
      this.#isPublic(field) ||
      writtenIn(field.gate).some(({ rule }) => rule.coordinate !== '*.*');
    if (this.#public.has(`${name}.*`) || fields.every(isDecided)) return [];

    const judgesItsRow = ({ root, gate, field }: FieldPlan): boolean =>
      root !== undefined &&
      !isListType(getNullableType(field.type)) &&
      nodesIn(gate, 'row').some((node) => node.entity === entity && node.ifNoId !== 'allowed');
    const routes = (this.#leadingTo.get(name) ?? []).filter(({ coordinate }) =>
      this.#isOpen(coordinate),
    );
    const loose = routes.find((field) => !judgesItsRow(field));
    if (routes.length > 0 && !loose) return [];
    const fix = `Give the type a rule with entity: ${quote(entity)}${loose ? `, since ${loose.coordinate} returns it` : ''}.`;
    const place = placeOf(this.#plan.schema.getType(name)?.astNode);
    return [{ kind: 'unguarded-type', coordinate: name, place, fix }];
  }

  /** An entrance's `@invalidates` does not count, since it acts before the namespace's field writes. */
  #noInvalidation({ coordinate, root, field, gate, tree, invalidates }: FieldPlan): Finding[] {
    const { engine } = this.model;
    const isEntrance = this.#plan.namespaces.has(getNamedType(field.type).name);
    if (root !== 'mutation' || !engine?.cache || isEntrance || invalidates.length > 0) return [];
    const own = nodesIn(gate, 'row').filter(isStoredRow);
    const stale = [...own, ...nodesIn(tree, 'row').filter(isStoredRow)].find(({ entity }) => {
      const { maxAge = 0, shape } = engine.entities.get(entity) ?? {};
      // A new row changes the row that it is put in only through a to-many relation.
      const isUntouched =
        /^create[A-Z_]/.test(field.name) &&
        !field.name.endsWith(entity) &&
        ![...(shape?.relations.values() ?? [])].some(({ isMany }) => isMany);
      return maxAge > 0 && !isUntouched;
    });
    if (!stale) return [];
    const id = own.includes(stale) ? printIdSource(stale.source) : '';
    const fix = `If it changes the row, add @invalidates(entity: ${quote(stale.entity)}${id}).`;
    return [{ kind: 'no-invalidation', coordinate, place: placeOf(field.astNode), fix }];
  }

  #isOpen(coordinate: string): boolean {
    const item = this.#items.get(coordinate) as SchemaItem;
    return this.#ordinary.some((survey) => survey.ofItem(item) !== 'no');
  }

  #isPublic({ parentType, field }: FieldPlan): boolean {
    return [parentType, ...parentType.getInterfaces()].some(({ name }) =>
      this.#public.has(`${name}.${field.name}`),
    );
  }

  /** A rule on a root type is like a default: a new field gets it with no thought. */
  #hasOwnRule(gate: Gate | undefined): boolean {
    const roots = rootNames(this.#plan);
    return writtenIn(gate).some(
      ({ rule }) => !isDefault(rule) && !isOptional(rule) && !roots.includes(rule.coordinate),
    );
  }

  /** A function that is given the arguments, which the tools cannot see into. */
  #readerOfArguments(gate: Gate): string | undefined {
    const finder = nodesIn(gate, 'row').find(({ rule }) => rule.idFrom)?.rule.idFrom;
    if (finder) return `the finder ${quote(finder)}`;
    const check = nodesIn(gate, 'check').find(
      ({ rule }) => typeof this.model.engine?.checks.get(rule.check) !== 'object',
    );
    return check && `the check ${quote(check.rule.check)}`;
  }

  /** The entity of that name, or else one by which a field judges the type's own id. */
  #entityOf(name: string, fields: readonly FieldPlan[]): string | undefined {
    const isNamed = this.#plan.rules.some((rule) => 'entity' in rule && rule.entity === name);
    if (isNamed || this.model.engine?.entities.has(name)) return name;
    return fields
      .flatMap(({ gate }) => nodesIn(gate, 'row'))
      .find(({ source }) => source.key === OWN_ID.key)?.entity;
  }
}

/** As the last argument of `@invalidates`, unless it is the default. */
function printIdSource(source: RowSource): string {
  if (source.from === 'finder') return `, idFrom: ${quote(source.name)}`;
  return source.from === 'argument' && source.key !== 'id' ? `, idArg: ${quote(source.key)}` : '';
}

/**
 * A visitor and a user who have every permission that is not restricted, since any role may be
 * granted one tomorrow. They know no condition, so only site-wide rules stop them.
 */
function ordinaryCallers(model: Model): Survey[] {
  const { permissions, roles } = model.policy;
  const isRestricted = (name: string): boolean => permissions.get(name)?.restricted === true;
  const named = model.plan.rules.flatMap((rule) =>
    rule.kind === 'permission' ? [...rule.all, ...rule.any] : [],
  );
  const granted = [...new Set(named)].filter((name) => !isRestricted(name));
  const isBuiltIn = ({ id }: Role): boolean => id === ANONYMOUS || id === AUTHENTICATED;
  const ordinary = [...roles.values()]
    .filter(
      (role) =>
        isBuiltIn(role) ||
        !(isGroupRole(role) || role.isAdmin || role.permissions.some(isRestricted)),
    )
    .map((role) => ({ ...role, status: true, permissions: [...role.permissions, ...granted] }));
  const policy = new Policy(permissions, ordinary);
  const signedIn = ordinary.map(({ id }) => id).filter((id) => id !== ANONYMOUS);
  return [[ANONYMOUS], signedIn].map(
    (site) => new Survey(new StandIn({ ...model, policy }, { site, inGroups: [] }), new Map()),
  );
}
