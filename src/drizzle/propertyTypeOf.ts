import type { Column } from 'drizzle-orm';
import type { PropertyType } from '../condition/Link.js';

/** Drizzle's column types, by the type of property that each makes. */
const COLUMN_TYPES = {
  integer: [
    ...['PgSmallInt', 'PgInteger', 'PgBigInt53', 'PgBigInt64', 'PgBigIntString', 'PgNumericBigInt'],
    ...['PgSmallSerial', 'PgSerial', 'PgBigSerial53', 'PgBigSerial64'],
    ...['MySqlTinyInt', 'MySqlSmallInt', 'MySqlMediumInt', 'MySqlInt', 'MySqlSerial'],
    ...['MySqlBigInt53', 'MySqlBigInt64', 'MySqlBigIntString', 'MySqlDecimalBigInt'],
    ...['SQLiteInteger', 'SQLiteNumericBigInt'],
  ],
  number: [
    ...['PgDoublePrecision', 'PgReal', 'PgNumeric', 'PgNumericNumber'],
    ...['MySqlDouble', 'MySqlReal', 'MySqlFloat', 'MySqlDecimal', 'MySqlDecimalNumber'],
    ...['SQLiteReal', 'SQLiteNumeric', 'SQLiteNumericNumber'],
  ],
  boolean: ['PgBoolean', 'MySqlBoolean', 'SQLiteBoolean'],
  date: [
    ...['PgTimestamp', 'PgTimestampString', 'PgDate', 'PgDateString'],
    ...['MySqlTimestamp', 'MySqlTimestampString', 'MySqlDateTime', 'MySqlDateTimeString'],
    ...['MySqlDate', 'MySqlDateString', 'SQLiteTimestamp'],
  ],
  uuid: ['PgUUID'],
  string: [
    ...['PgText', 'PgVarchar', 'PgChar', 'PgEnumColumn', 'PgEnumObjectColumn'],
    ...['MySqlText', 'MySqlVarChar', 'MySqlChar', 'MySqlEnumColumn', 'MySqlEnumObjectColumn'],
    'SQLiteText',
  ],
} as const;

type Simple = keyof typeof COLUMN_TYPES;

/** The same for the compiler in Drizzle 1.0, where a column has only its `dataType`. */
interface DataTypes {
  integer: `${'number' | 'bigint' | 'string'} ${'int' | 'uint'}${number}`;
  number:
    | 'number'
    | `number ${'double' | 'udouble' | 'float' | 'ufloat' | 'unsigned'}`
    | `string ${'numeric' | 'unumeric'}`;
  boolean: 'boolean';
  date: 'object date' | `string ${'date' | 'datetime' | 'timestamp'}`;
  uuid: 'string uuid';
  string: 'string' | 'string enum';
}

type KeyWith<Names extends Record<Simple, string>, Name> = {
  [Type in Simple]: Name extends Names[Type] ? Type : never;
}[Simple];

type SimpleOf<Config extends Column['_']> = Config extends { columnType: infer Name }
  ? KeyWith<{ [Type in Simple]: (typeof COLUMN_TYPES)[Type][number] }, Name>
  : Config['data'] extends readonly unknown[]
    ? never
    : KeyWith<DataTypes, Config['dataType']>;

type TextOf<Values> = Values extends readonly (infer Value)[]
  ? string extends Value
    ? 'string'
    : { readonly enum: readonly Value[] }
  : 'string';

/** `never` for a column that conditions cannot use. */
export type PropertyTypeOf<Of extends Column> =
  SimpleOf<Of['_']> extends infer Type
    ? Type extends 'string'
      ? TextOf<Of['_']['enumValues']>
      : Type
    : never;

/** What the compiler can tell of an array's items. Start-up finds their exact type. */
type ItemOf<Item> = [Item] extends [string]
  ? TextOf<Item[]>
  : Item extends number | bigint
    ? 'integer'
    : Item extends boolean
      ? 'boolean'
      : Item extends Date
        ? 'date'
        : never;

/** `never` for a column that is no array. */
export type ListTypeOf<Of extends Column> = [PropertyTypeOf<Of>] extends [never]
  ? Of['_']['data'] extends readonly (infer Item)[]
    ? { readonly list: ItemOf<Item> }
    : never
  : never;

/** Nothing for a column that conditions cannot use, such as JSON, an array or a custom type. */
export function propertyTypeOf(column: Column): PropertyType | undefined {
  return isArray(column) ? undefined : singleTypeOf(column);
}

/** Nothing unless the column is an array of one dimension, whose items are of a known type. */
export function itemTypeOf(column: Column): PropertyType | undefined {
  if (Reflect.get(column, 'dimensions') === 1) return singleTypeOf(column);
  if (column.columnType !== 'PgArray') return undefined;
  return propertyTypeOf(Reflect.get(column, 'baseColumn') as Column);
}

function singleTypeOf(column: Column): PropertyType | undefined {
  const { columnType, enumValues } = column;
  const type = (Object.keys(COLUMN_TYPES) as Simple[]).find((each) =>
    (COLUMN_TYPES[each] as readonly string[]).includes(columnType),
  );
  if (type === 'number' && holdsLongIntegers(column)) return 'integer';
  return type === 'string' && enumValues?.length ? { enum: enumValues } : type;
}

/** Drizzle 1.0 gives an array the column type of its items. */
export function isArray(column: Column): boolean {
  return column.columnType === 'PgArray' || Boolean(Reflect.get(column, 'dimensions'));
}

/** As numbers, two ids in a `numeric(20, 0)` could round to one, and so could their owners. */
function holdsLongIntegers(column: Column): boolean {
  const [, digits] = /^(?:numeric|decimal)\((\d+)(?:, ?0)?\)/.exec(column.getSQLType()) ?? [];
  return Number(digits) > 15 && column.dataType.startsWith('string');
}
