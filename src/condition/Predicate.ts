import type { Link, PropertyType } from './Shape.js';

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

/** Some linked row exists and matches. */
export interface RelatedPredicate extends Link {
  readonly kind: 'related';
  readonly condition: Predicate;
}

/** Of two or more. */
export interface JunctionPredicate {
  readonly kind: 'and' | 'or';
  readonly conditions: readonly Test[];
}

/** The exact complement: logic has two values. */
export interface NotPredicate {
  readonly kind: 'not';
  readonly condition: Test;
}

/** A predicate that depends on the row. */
export type Test =
  | InPredicate
  | OrderPredicate
  | NullPredicate
  | RelatedPredicate
  | JunctionPredicate
  | NotPredicate;

/** A condition that has been checked and simplified. It is frozen, plain data. */
export type Predicate = Test | boolean;

/** The rows of an entity that pass some rules, for one caller. */
export interface Filter<Name extends string = string> {
  readonly entity: Name;
  /** `true` if the caller may see everything, and `false` if nothing. */
  readonly condition: Predicate;
}
