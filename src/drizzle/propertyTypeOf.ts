import type { Column } from 'drizzle-orm';
import type { PropertyType } from '../condition/Shape.js';

/** Drizzle's column types, by the type of property that each makes. */
const COLUMN_TYPES = {
  integer: [
    ...['PgSmallInt', 'PgInteger', 'PgBigInt53', 'PgBigInt64', 'PgNumericBigInt'],
    ...['PgSmallSerial', 'PgSerial', 'PgBigSerial53', 'PgBigSerial64'],
    ...['MySqlTinyInt', 'MySqlSmallInt', 'MySqlMediumInt', 'MySqlInt', 'MySqlSerial'],
    ...['MySqlBigInt53', 'MySqlBigInt64', 'MySqlDecimalBigInt'],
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

type SimpleOf<Name> = {
  [Type in Simple]: Name extends (typeof COLUMN_TYPES)[Type][number] ? Type : never;
}[Simple];

type TextOf<Values> = Values extends readonly (infer Value)[]
  ? string extends Value
    ? 'string'
    : { readonly enum: readonly Value[] }
  : 'string';

/** `never` for a column that conditions cannot use. */
export type PropertyTypeOf<Of extends Column> =
  SimpleOf<Of['_']['columnType']> extends infer Type
    ? Type extends 'string'
      ? TextOf<Of['_']['enumValues']>
      : Type
    : never;

/** Nothing for a column that conditions cannot use, such as JSON, an array or a custom type. */
export function propertyTypeOf({ columnType, enumValues }: Column): PropertyType | undefined {
  const type = (Object.keys(COLUMN_TYPES) as Simple[]).find((each) =>
    (COLUMN_TYPES[each] as readonly string[]).includes(columnType),
  );
  return type === 'string' && enumValues?.length ? { enum: enumValues } : type;
}
