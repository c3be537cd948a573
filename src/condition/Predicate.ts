import type { GroupShape, Link, PropertyType } from './Link.js';

/**
 * A value in its one form, which JSON can hold. An integer is a number, or its digits if it is past
 * 2^53. A date is milliseconds since 1970, in the years 1 to 9999. A UUID is in lower case.
 */
export type Value = string | number | boolean;

export type Order = 'lt' | 'lte' | 'gt' | 'gte';

interface OfProperty {
  readonly property: string;
  readonly type: PropertyType;
}

/** The property is one of the values, of which there is at least one. Null is none of them. */
export interface InPredicate extends OfProperty {
  readonly kind: 'in';
  readonly values: readonly Value[];
}

/** Null is neither less nor greater. */
export interface OrderPredicate extends OfProperty {
  readonly kind: 'order';
  readonly order: Order;
  readonly value: Value;
}

export interface NullPredicate extends OfProperty {
  readonly kind: 'null';
}

/** The property, a string, begins with exactly this text, which is not empty. */
export interface PrefixPredicate extends OfProperty {
  readonly kind: 'prefix';
  readonly prefix: string;
}

/** The property, a list of this type, has one of the values, of which there is at least one. */
export interface OverlapPredicate extends OfProperty {
  readonly kind: 'overlap';
  readonly values: readonly Value[];
}

/** Compares the property with another of the same row and type. A null on either side fails. */
export interface PairPredicate extends OfProperty {
  readonly kind: 'pair';
  readonly order: Order | 'equal';
  readonly other: string;
}

/** One relation on a path, and what the row at its end must match. In a filter that is the entity's `exists`. */
export interface Step extends Link {
  readonly condition: Predicate;
}

/**
 * The row matches `where`, or it matches `while` and a path leads to a row for which the same holds.
 * Each path leads from the row's entity back to it. `where` is not a boolean, and `while` is not false.
 */
export interface ReachesPredicate<Extra = never> {
  readonly kind: 'reaches';
  /** The entity's id property, and its type. */
  readonly id: string;
  readonly type: PropertyType;
  readonly paths: readonly (readonly Step[])[];
  readonly where: Test<Extra>;
  readonly while: Predicate<Extra>;
}

/** Some linked row exists and matches. */
export interface RelatedPredicate<Extra = never> extends Link {
  readonly kind: 'related';
  readonly condition: Predicate<Extra>;
}

/** Of two or more. */
export interface JunctionPredicate<Extra = never> {
  readonly kind: 'and' | 'or';
  readonly conditions: readonly Test<Extra>[];
}

/** The exact complement: logic has two values. */
export interface NotPredicate<Extra = never> {
  readonly kind: 'not';
  readonly condition: Test<Extra>;
}

/** A predicate that depends on the row. */
export type Test<Extra = never> =
  | InPredicate
  | OrderPredicate
  | NullPredicate
  | PrefixPredicate
  | OverlapPredicate
  | PairPredicate
  | ReachesPredicate<Extra>
  | RelatedPredicate<Extra>
  | JunctionPredicate<Extra>
  | NotPredicate<Extra>
  | Extra;

/** A condition that has been checked and simplified. It is frozen, plain data. */
export type Predicate<Extra = never> = Test<Extra> | boolean;

/** The row is a group in which the caller holds a permission. Those groups may be very many. */
export interface GroupTest {
  readonly kind: 'inGroup';
  readonly group: GroupShape;
  includes(id: Value): boolean;
  list(): Predicate;
}

/** A predicate that looks the caller's groups up, one row at a time. `listGroups` makes it plain data. */
export type CallerPredicate = Predicate<GroupTest>;

/** The rows of an entity that pass some rules, for one caller. Its type has every kind of node, and may gain more. */
export interface AnyFilter<Name extends string = string> {
  readonly entity: Name;
  /** `true` if the caller may see everything, and `false` if nothing. */
  readonly condition: Predicate;
}

/** An `AnyFilter` whose type has a fixed set of nodes, so that a `switch` over them keeps compiling. */
export interface Filter<Name extends string = string> {
  readonly entity: Name;
  /** `true` if the caller may see everything, and `false` if nothing. */
  readonly condition: BasicTest | boolean;
}

type BasicTest =
  | InPredicate
  | OrderPredicate
  | NullPredicate
  | (Link & { readonly kind: 'related'; readonly condition: BasicTest | boolean })
  | { readonly kind: 'and' | 'or'; readonly conditions: readonly BasicTest[] }
  | { readonly kind: 'not'; readonly condition: BasicTest };

// Each of these simplifies as it builds, so `true` and `false` are left only at the top of a
// predicate, or as the whole condition of a relation.

/** What builds a predicate of others gives plain data if it is given that. */
type Like<Given> = [Given] extends [Predicate] ? Predicate : CallerPredicate;

export function allOf<Given extends CallerPredicate>(parts: readonly Given[]): Like<Given> {
  return junction('and', parts) as Like<Given>;
}

export function anyOf<Given extends CallerPredicate>(parts: readonly Given[]): Like<Given> {
  return junction('or', parts) as Like<Given>;
}

export function not<Given extends CallerPredicate>(condition: Given): Like<Given> {
  if (typeof condition === 'boolean') return !condition;
  const opposite =
    condition.kind === 'not' ? condition.condition : Object.freeze({ kind: 'not', condition });
  return opposite as Like<Given>;
}

export function related<Given extends CallerPredicate>(link: Link, condition: Given): Like<Given> {
  return (condition !== false &&
    Object.freeze({ kind: 'related', ...link, condition })) as Like<Given>;
}

/** `paths` lead from an entity back to it. */
export function reaches<Given extends CallerPredicate>(
  { id, type }: Pick<ReachesPredicate, 'id' | 'type'>,
  paths: readonly (readonly (Link | Step)[])[],
  where: Given,
  onlyWhile: Given | true,
): Like<Given> {
  if (typeof where === 'boolean' || onlyWhile === false || paths.length === 0)
    return where as CallerPredicate as Like<Given>;
  const steps = paths.map((path) =>
    Object.freeze(path.map((link) => Object.freeze({ condition: true, ...link }))),
  );
  return Object.freeze({
    kind: 'reaches',
    id,
    type,
    paths: Object.freeze(steps),
    where,
    while: onlyWhile,
  }) as Like<Given>;
}

export function isIn(property: string, type: PropertyType, given: readonly Value[]): Predicate {
  const values = Object.freeze([...new Set(given)]);
  return values.length > 0 && Object.freeze({ kind: 'in', property, type, values });
}

export function isNull(property: string, type: PropertyType): Predicate {
  return Object.freeze({ kind: 'null', property, type });
}

function junction(kind: 'and' | 'or', parts: readonly CallerPredicate[]): CallerPredicate {
  const deciding = kind === 'or';
  const conditions: Test<GroupTest>[] = [];
  for (const part of parts) {
    if (part === deciding) return deciding;
    if (typeof part !== 'boolean')
      conditions.push(...(part.kind === kind ? part.conditions : [part]));
  }
  if (conditions.length < 2) return conditions[0] ?? !deciding;
  return Object.freeze({ kind, conditions: Object.freeze(conditions) });
}

/** Spells out all of the caller's groups, as a database needs. */
export function listGroups(predicate: CallerPredicate): Predicate {
  if (typeof predicate === 'boolean' || 'property' in predicate) return predicate;
  switch (predicate.kind) {
    case 'inGroup':
      return predicate.list();
    case 'not':
      return not(listGroups(predicate.condition));
    case 'reaches':
      return reaches(
        predicate,
        predicate.paths,
        listGroups(predicate.where),
        listGroups(predicate.while),
      );
    case 'related': {
      const { condition, ...link } = predicate;
      return related(link, listGroups(condition));
    }
    default:
      return junction(predicate.kind, predicate.conditions.map(listGroups)) as Predicate;
  }
}
