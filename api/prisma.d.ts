declare const SIMPLE_TYPES: readonly ["string", "integer", "number", "boolean", "date", "uuid"];
type PropertyType =
  | (typeof SIMPLE_TYPES)[number]
  | {
      readonly enum: readonly string[];
    };
interface Link {
  readonly relation: string;
  readonly entity: string;
  readonly isMany: boolean;
  readonly from: string;
  readonly to: string;
  readonly type: PropertyType;
}
type Value = string | number | boolean;
type Order = "lt" | "lte" | "gt" | "gte";
interface OfProperty {
  readonly property: string;
  readonly type: PropertyType;
}
interface InPredicate extends OfProperty {
  readonly kind: "in";
  readonly values: readonly Value[];
}
interface OrderPredicate extends OfProperty {
  readonly kind: "order";
  readonly order: Order;
  readonly value: Value;
}
interface NullPredicate extends OfProperty {
  readonly kind: "null";
}
interface PrefixPredicate extends OfProperty {
  readonly kind: "prefix";
  readonly prefix: string;
}
interface OverlapPredicate extends OfProperty {
  readonly kind: "overlap";
  readonly values: readonly Value[];
}
interface PairPredicate extends OfProperty {
  readonly kind: "pair";
  readonly order: Order | "equal";
  readonly other: string;
}
interface Step extends Link {
  readonly condition: Predicate;
}
interface ReachesPredicate<Extra = never> {
  readonly kind: "reaches";
  readonly id: string;
  readonly type: PropertyType;
  readonly paths: readonly (readonly Step[])[];
  readonly where: Test<Extra>;
  readonly while: Predicate<Extra>;
}
interface RelatedPredicate<Extra = never> extends Link {
  readonly kind: "related";
  readonly condition: Predicate<Extra>;
}
interface JunctionPredicate<Extra = never> {
  readonly kind: "and" | "or";
  readonly conditions: readonly Test<Extra>[];
}
interface NotPredicate<Extra = never> {
  readonly kind: "not";
  readonly condition: Test<Extra>;
}
type Test<Extra = never> =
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
type Predicate<Extra = never> = Test<Extra> | boolean;
interface AnyFilter<Name extends string = string> {
  readonly entity: Name;
  readonly condition: Predicate;
}
interface PrismaModel {
  readonly optional?: readonly string[];
  readonly bigInt?: readonly string[];
  readonly smallInt?: readonly string[];
  readonly inexact?: readonly string[];
  readonly id?: string;
  readonly maxDepth?: number;
  readonly provider?: string;
}
type PrismaModels = Readonly<Record<string, PrismaModel>>;
interface PrismaWhere {
  AND: object[];
}
declare function toPrisma(filter: AnyFilter, models: PrismaModels, entity?: string): PrismaWhere;
export { toPrisma };
export type { PrismaModel, PrismaModels, PrismaWhere };
