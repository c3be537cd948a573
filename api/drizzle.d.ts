import { Column, Table, SQL } from "drizzle-orm";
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
interface Filter<Name extends string = string> {
  readonly entity: Name;
  readonly condition: BasicTest | boolean;
}
type BasicTest =
  | InPredicate
  | OrderPredicate
  | NullPredicate
  | (Link & {
      readonly kind: "related";
      readonly condition: BasicTest | boolean;
    })
  | {
      readonly kind: "and" | "or";
      readonly conditions: readonly BasicTest[];
    }
  | {
      readonly kind: "not";
      readonly condition: BasicTest;
    };
interface Register {}
type PermissionName = Register extends {
  permission: infer Name extends string;
}
  ? Name
  : string;
type Untyped = any;
interface Identity {
  readonly id: string;
  readonly roles: readonly string[];
  readonly attributes: Readonly<Record<string, Untyped>>;
  readonly isAnonymous: boolean;
}
interface Account extends Identity {
  readonly hasPermission: (name: PermissionName) => boolean;
}
type DeclaredType =
  | PropertyType
  | (string & {})
  | {
      readonly list: PropertyType | (string & {});
    };
type Relation =
  | {
      entity: string;
      key: string;
    }
  | {
      entity: string;
      foreignKey: string;
      load(
        ids: string[],
        context: Untyped,
        ...filter: Filter[]
      ): Iterable<object> | PromiseLike<Iterable<object>>;
    };
type MaybePromise<T> = T | Promise<T>;
type Id = string | number | bigint;
type Found = Id | readonly (Id | null | undefined)[] | null | undefined;
interface WriteInput {
  readonly account: Account;
  readonly context: Untyped;
}
interface EntityType<Row = Untyped> {
  load(
    ids: string[],
    context: Untyped,
  ): Iterable<Row | null | undefined> | PromiseLike<Iterable<Row | null | undefined>>;
  id?: string | ((row: Row) => Id);
  parseId?(id: string): Id | null | undefined;
  tags?(row: Row): readonly string[];
  maxAge?: number;
  varyBy?: readonly string[];
  properties?: Readonly<Record<string, DeclaredType>>;
  relations?: Readonly<Record<string, Relation>>;
  idFrom?: Readonly<
    Record<string, (args: Untyped, context: Untyped) => Found | PromiseLike<Found>>
  >;
  group?: string;
  in?: string | readonly string[];
  exists?: object;
  addPermission?: PermissionName;
  writes?: Readonly<Record<string, (args: Untyped, input: WriteInput) => MaybePromise<object>>>;
}
declare const COLUMN_TYPES: {
  readonly integer: readonly [
    "PgSmallInt",
    "PgInteger",
    "PgBigInt53",
    "PgBigInt64",
    "PgBigIntString",
    "PgNumericBigInt",
    "PgSmallSerial",
    "PgSerial",
    "PgBigSerial53",
    "PgBigSerial64",
    "MySqlTinyInt",
    "MySqlSmallInt",
    "MySqlMediumInt",
    "MySqlInt",
    "MySqlSerial",
    "MySqlBigInt53",
    "MySqlBigInt64",
    "MySqlBigIntString",
    "MySqlDecimalBigInt",
    "SQLiteInteger",
    "SQLiteNumericBigInt",
  ];
  readonly number: readonly [
    "PgDoublePrecision",
    "PgReal",
    "PgNumeric",
    "PgNumericNumber",
    "MySqlDouble",
    "MySqlReal",
    "MySqlFloat",
    "MySqlDecimal",
    "MySqlDecimalNumber",
    "SQLiteReal",
    "SQLiteNumeric",
    "SQLiteNumericNumber",
  ];
  readonly boolean: readonly ["PgBoolean", "MySqlBoolean", "SQLiteBoolean"];
  readonly date: readonly [
    "PgTimestamp",
    "PgTimestampString",
    "PgDate",
    "PgDateString",
    "MySqlTimestamp",
    "MySqlTimestampString",
    "MySqlDateTime",
    "MySqlDateTimeString",
    "MySqlDate",
    "MySqlDateString",
    "SQLiteTimestamp",
  ];
  readonly uuid: readonly ["PgUUID"];
  readonly string: readonly [
    "PgText",
    "PgVarchar",
    "PgChar",
    "PgEnumColumn",
    "PgEnumObjectColumn",
    "MySqlText",
    "MySqlVarChar",
    "MySqlChar",
    "MySqlEnumColumn",
    "MySqlEnumObjectColumn",
    "SQLiteText",
  ];
};
type Simple = keyof typeof COLUMN_TYPES;
interface DataTypes {
  integer: `${"number" | "bigint" | "string"} ${"int" | "uint"}${number}`;
  number:
    | "number"
    | `number ${"double" | "udouble" | "float" | "ufloat" | "unsigned"}`
    | `string ${"numeric" | "unumeric"}`;
  boolean: "boolean";
  date: "object date" | `string ${"date" | "datetime" | "timestamp"}`;
  uuid: "string uuid";
  string: "string" | "string enum";
}
type KeyWith<Names extends Record<Simple, string>, Name> = {
  [Type in Simple]: Name extends Names[Type] ? Type : never;
}[Simple];
type SimpleOf<Config extends Column["_"]> = Config extends {
  columnType: infer Name;
}
  ? KeyWith<
      {
        [Type in Simple]: (typeof COLUMN_TYPES)[Type][number];
      },
      Name
    >
  : Config["data"] extends readonly unknown[]
    ? never
    : KeyWith<DataTypes, Config["dataType"]>;
type TextOf<Values> = Values extends readonly (infer Value)[]
  ? string extends Value
    ? "string"
    : {
        readonly enum: readonly Value[];
      }
  : "string";
type PropertyTypeOf<Of extends Column> =
  SimpleOf<Of["_"]> extends infer Type
    ? Type extends "string"
      ? TextOf<Of["_"]["enumValues"]>
      : Type
    : never;
type ItemOf<Item> = [Item] extends [string]
  ? TextOf<Item[]>
  : Item extends number | bigint
    ? "integer"
    : Item extends boolean
      ? "boolean"
      : Item extends Date
        ? "date"
        : never;
type ListTypeOf<Of extends Column> = [PropertyTypeOf<Of>] extends [never]
  ? Of["_"]["data"] extends readonly (infer Item)[]
    ? {
        readonly list: ItemOf<Item>;
      }
    : never
  : never;
interface Database {
  select(): {
    from(table: Untyped): Untyped;
  };
}
type ColumnType =
  | PropertyType
  | {
      readonly list: PropertyType;
    };
interface TableRelation {
  entity: string;
  foreignKey: string;
  table: Table;
}
type KeyOf<Of extends Table> = keyof Of["_"]["columns"] & string;
type RowOf<Of extends Table> = (Of & {
  $inferSelect: unknown;
})["$inferSelect"];
interface DrizzleEntityOptions<Of extends Table = Table> extends Omit<
  EntityType<RowOf<Of>>,
  "load" | "id" | "properties" | "relations"
> {
  id?: KeyOf<Of>;
  properties?: readonly KeyOf<Of>[];
  types?: {
    readonly [Key in KeyOf<Of>]?: ColumnType;
  };
  relations?: Readonly<Record<string, Relation | TableRelation>>;
  db?(context: Untyped): Database;
}
type TypeOf<Of extends Table, Options, Key extends KeyOf<Of>> = Options extends {
  types: {
    [K in Key]: infer Type;
  };
}
  ? Type
  : | PropertyTypeOf<Of["_"]["columns"][Key]>
    | (Options extends {
        properties: unknown;
      }
        ? ListTypeOf<Of["_"]["columns"][Key]>
        : never);
type WithLoad<Link> = Link extends TableRelation
  ? Omit<Link, "table"> &
      Pick<
        Extract<
          Relation,
          {
            foreignKey: string;
          }
        >,
        "load"
      >
  : Link;
type WithLoads<Relations> = {
  [Name in keyof Relations]: WithLoad<Relations[Name]>;
};
type PassedOn<Options> = {
  [Key in keyof Options]: Key extends "relations" ? WithLoads<Options[Key]> : Options[Key];
};
type Picked<Of extends Table, Options> = Options extends {
  properties: readonly (infer Key)[];
}
  ? Key & KeyOf<Of>
  : KeyOf<Of>;
type DrizzleEntity<Of extends Table, Options = object> = Omit<
  PassedOn<Options>,
  "id" | "properties" | "types" | "db"
> & {
  id: string;
  load(ids: string[], context?: Untyped): Promise<RowOf<Of>[]>;
  properties: {
    [
      Key in Picked<Of, Options> as [TypeOf<Of, Options, Key>] extends [never] ? never : Key
    ]: TypeOf<Of, Options, Key>;
  };
};
declare function drizzleEntity<
  Of extends Table,
  const Options extends DrizzleEntityOptions<Of> = Record<never, never>,
>(
  db: Database,
  table: Of,
  options?: Options & DrizzleEntityOptions<Of>,
): DrizzleEntity<Of, Options>;
declare function toDrizzle(
  filter: AnyFilter,
  tables: Readonly<Record<string, Table>>,
  entity?: string,
): SQL & {
  RAW?(table: Table): SQL;
};
export { drizzleEntity, toDrizzle };
export type { DrizzleEntity, DrizzleEntityOptions };
