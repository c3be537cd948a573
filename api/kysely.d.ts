import { Expression, SqlBool } from "kysely";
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
type Untyped = any;
type DialectName = "postgres" | "sqlite" | "mysql";
type Encode = (value: Untyped) => string | number | bigint | Uint8Array;
interface ColumnMapping {
  readonly name?: string;
  readonly encode?: Encode;
  readonly sqlType?: string;
}
interface TableMapping {
  readonly table: string;
  readonly schema?: string;
  readonly columns?: Readonly<Record<string, string | ColumnMapping>>;
}
interface MappingOptions {
  readonly dialect: DialectName;
  readonly tables: Readonly<Record<string, TableMapping>>;
  readonly entity?: string;
  readonly alias?: string;
}
type KyselyOptions = MappingOptions;
declare function toKysely(filter: AnyFilter, options: KyselyOptions): Expression<SqlBool>;
export { toKysely };
export type { KyselyOptions };
