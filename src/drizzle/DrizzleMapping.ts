import { type Column, getTableColumns, is, type Table } from 'drizzle-orm';
import { MySqlTable } from 'drizzle-orm/mysql-core';
import { PgTable } from 'drizzle-orm/pg-core';
import { SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { PropertyType } from '../condition/Link.js';
import type { Target } from '../sql/compile.js';
import type { DialectName, Encode, Storage } from '../sql/Dialect.js';
import { tableOf } from '../sql/Mapping.js';
import { didYouMean } from '../support/didYouMean.js';
import { getOrCreate, isPlainObject, orNothing, own, quote } from '../support/values.js';
import { isComparable } from './isComparable.js';
import { itemTypeOf } from './propertyTypeOf.js';

const SAMPLE_TIME = '2001-02-03T16:05:06.789Z';

/** Drizzle's tables, checked whole whatever the filter reads. */
export class DrizzleMapping implements Target {
  readonly dialect: DialectName;
  readonly dateAdvice =
    'Use an integer column in a timestamp mode, or a customType that takes a Date.';
  /** Columns that write a date alike share one function, so that they can be compared with each other. */
  readonly #encoders = new Map<string, Encode>();

  constructor(
    readonly caller: string,
    entity: string,
    private readonly tables: Readonly<Record<string, Table>>,
  ) {
    if (!isPlainObject(tables)) {
      throw new TypeError(`${caller}: expected a table for each entity, as in { Task: tasks }.`);
    }
    const dialects = new Set(Object.keys(tables).map((name) => this.#dialectOf(name)));
    if (dialects.size > 1) throw new TypeError(`${caller}: the tables are of different dialects.`);
    this.dialect = this.#dialectOf(entity);
  }

  tableOf(entity: string): Table {
    return tableOf(this.caller, this.tables, entity);
  }

  columnOf(entity: string, property: string): Column {
    const columns = getTableColumns(this.tableOf(entity));
    const column = own(columns, property);
    if (column) return column;
    const hint = didYouMean(property, Object.keys(columns));
    throw new TypeError(
      `${this.caller}: the table of ${quote(entity)} has no column ${quote(property)}.${hint}`,
    );
  }

  storageOf(entity: string, property: string, type: PropertyType, isList: boolean): Storage {
    const column = this.columnOf(entity, property);
    if (!(isList ? itemTypeOf(column) : isComparable(column, type, this.dialect))) {
      throw new TypeError(
        `${this.caller}: the column ${quote(property)} of ${quote(entity)} stores its values in ` +
          'another form, in which the database cannot compare them.',
      );
    }
    const sqlType = column.getSQLType();
    if (type !== 'date') return { sqlType };
    const mayEncode = column.dataType === 'custom' || column.columnType === 'SQLiteTimestamp';
    const encode = (date: Date): string => column.mapToDriverValue(date) as string;
    const sample = mayEncode ? orNothing((): unknown => encode(new Date(SAMPLE_TIME))) : undefined;
    if (!mayEncode || sample instanceof Date) return { sqlType };
    if (sample === undefined) return { sqlType, encode };
    const form = `${sqlType} ${String(sample)}`;
    return { sqlType, encode: getOrCreate(this.#encoders, form, () => encode) };
  }

  #dialectOf(entity: string): DialectName {
    const table = this.tableOf(entity);
    if (is(table, PgTable)) return 'postgres';
    if (is(table, SQLiteTable)) return 'sqlite';
    if (is(table, MySqlTable)) return 'mysql';
    throw new TypeError(
      `${this.caller}: the table of ${quote(entity)} must be a pgTable, a sqliteTable or a mysqlTable.`,
    );
  }
}
