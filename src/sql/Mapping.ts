import type { AnyFilter } from '../condition/Predicate.js';
import {
  A_FUNCTION,
  A_NAME,
  AN_OBJECT,
  assertOptions,
  oneOf,
  type OptionRule,
} from '../support/assertOptions.js';
import { didYouMean } from '../support/didYouMean.js';
import { isObject, own, quote } from '../support/values.js';
import { assertIsFilter, assertIsFor } from './assertIsFilter.js';
import type { Target } from './compile.js';
import type { DialectName, Encode } from './Dialect.js';
import type { Reference } from './Fragment.js';
import { ALIAS_PREFIX } from './Place.js';

export interface ColumnMapping {
  /** The default is the property's name. */
  readonly name?: string;
  /** How a value is stored, if not as it is. SQLite needs it for a date. */
  readonly encode?: Encode;
  /** The column's type, such as `binary(16)` or `text` for a UUID, `citext` or `char(8)`. */
  readonly sqlType?: string;
}

export interface TableMapping {
  readonly table: string;
  readonly schema?: string;
  /** By property. A column that is left out is named like its property. */
  readonly columns?: Readonly<Record<string, string | ColumnMapping>>;
}

export interface MappingOptions {
  readonly dialect: DialectName;
  /** By entity: the filter's own, and each that its relations lead to. */
  readonly tables: Readonly<Record<string, TableMapping>>;
  /** The entity whose table the query reads. A filter for any other is refused. */
  readonly entity?: string;
  /** What the query calls the filtered table, if not by its name. */
  readonly alias?: string;
}

const OPTIONS: Readonly<Record<string, OptionRule>> = {
  dialect: oneOf('postgres', 'sqlite', 'mysql'),
  tables: AN_OBJECT,
  entity: A_NAME,
  alias: A_NAME,
};
const TABLE = { table: A_NAME, schema: A_NAME, columns: AN_OBJECT };
const COLUMN = { name: A_NAME, encode: A_FUNCTION, sqlType: A_NAME };

/** Tables and columns that are given by name, checked whole whatever the filter reads. */
export class Mapping implements Target {
  readonly dialect: DialectName;
  readonly dateAdvice = 'Give its column an "encode", such as (date) => date.toISOString().';
  readonly #tables: MappingOptions['tables'];
  readonly #outerName: string;

  constructor(
    readonly caller: string,
    filter: AnyFilter,
    options: MappingOptions,
    moreOptions: Readonly<Record<string, OptionRule>> = {},
  ) {
    assertIsFilter(caller, filter);
    assertOptions(caller, options, { ...OPTIONS, ...moreOptions }, ['dialect', 'tables']);
    assertIsFor(caller, filter, options.entity);
    for (const [name, table] of Object.entries(options.tables)) {
      assertTable(`${caller}: the table of ${quote(name)}`, table);
    }
    this.dialect = options.dialect;
    this.#tables = options.tables;
    const { table } = this.tableOf(filter.entity);
    this.#outerName = options.alias ?? table;
    if (new RegExp(`^${ALIAS_PREFIX}(walk_)?\\d+$`).test(this.#outerName)) {
      throw new TypeError(`${caller}: subqueries use the name ${quote(this.#outerName)}.`);
    }
  }

  tableOf(entity: string): TableMapping {
    return tableOf(this.caller, this.#tables, entity);
  }

  storageOf(entity: string, property: string): ColumnMapping {
    const column = own(this.tableOf(entity).columns ?? {}, property) ?? {};
    return typeof column === 'string' ? { name: column } : column;
  }

  /** Always with its table: SQLite takes a quoted name that it cannot find for a string. */
  namesOf({ entity, property, alias }: Reference): [table: string, column: string] {
    return [alias ?? this.#outerName, this.storageOf(entity, property).name ?? property];
  }
}

export function tableOf<Table>(
  caller: string,
  tables: Readonly<Record<string, Table>>,
  entity: string,
): Table {
  const table = own(tables, entity);
  if (table !== undefined) return table;
  const hint = didYouMean(entity, Object.keys(tables));
  throw new TypeError(`${caller}: no table is given for the entity ${quote(entity)}.${hint}`);
}

function assertTable(where: string, table: TableMapping): void {
  if (!isObject(table)) throw new TypeError(`${where} must be { table, columns? }.`);
  assertOptions(where, table, TABLE, ['table']);
  for (const [property, column] of Object.entries(table.columns ?? {})) {
    const place = `${where}, column ${quote(property)}`;
    if (isObject(column)) assertOptions(place, column, COLUMN);
    else if (!A_NAME[1](column)) throw new TypeError(`${place}: expected a name or { name }.`);
  }
}
