import { aliasedTableColumn, Param, SQL, sql, type SQLChunk, type Table } from 'drizzle-orm';
import type { AnyFilter } from '../condition/Predicate.js';
import { assertIsFilter, assertIsFor } from '../sql/assertIsFilter.js';
import { compile } from '../sql/compile.js';
import type { Fragment, Reference } from '../sql/Fragment.js';
import { quote } from '../support/values.js';
import { DrizzleMapping } from './DrizzleMapping.js';

const SCHEMA = Symbol.for('drizzle:Schema');
const ORIGINAL_NAME = Symbol.for('drizzle:OriginalName');

/**
 * A filter as SQL for `where`. `tables` has its entity, and each that its relations lead to. `entity` is
 * the one whose table the query reads: a filter for any other is refused.
 */
export function toDrizzle(
  filter: AnyFilter,
  tables: Readonly<Record<string, Table>>,
  entity?: string,
): SQL & { RAW?(table: Table): SQL } {
  assertIsFilter('toDrizzle', filter);
  assertIsFor('toDrizzle', filter, entity);
  const mapping = new DrizzleMapping('toDrizzle', filter.entity, tables);
  return asRelationalFilter(build(compile(filter, mapping), mapping), (aliased) => {
    if (namesOf(aliased).join() !== namesOf(mapping.tableOf(filter.entity)).join()) {
      throw new TypeError(
        `toDrizzle: the filter picks rows of ${quote(filter.entity)}, but the query reads the ` +
          `table ${quote(namesOf(aliased).join('.'))}.`,
      );
    }
    return toDrizzle(filter, { ...tables, [filter.entity]: aliased });
  });
}

/**
 * In Drizzle 1.0, `findMany` takes each key of its `where` for a column or an operator. It gives the
 * table an alias, which it tells only to a function under the key `RAW`.
 */
function asRelationalFilter(test: SQL, RAW: (table: Table) => SQL): SQL {
  for (const key of Object.keys(test)) Object.defineProperty(test, key, { enumerable: false });
  return Object.assign(test, { RAW });
}

function build(fragment: Fragment, mapping: DrizzleMapping): SQL {
  const chunks = fragment.map((part): SQLChunk => {
    if (typeof part === 'string') return sql.raw(part);
    if (part.kind === 'parameter') return new Param(part.value);
    if (part.kind === 'column') return column(part, mapping);
    const from = sql`${storedName(mapping.tableOf(part.entity))} as ${sql.identifier(part.alias)}`;
    if (part.kind === 'table') return from;
    const limit = sql.raw(part.isOneRow ? ' limit 1' : '');
    return sql`(select ${build(part.columns, mapping)} from ${from} where ${build(part.where, mapping)}${limit})`;
  });
  // Nested, since a selection strips the table from each column that is at its top.
  return sql`${new SQL(chunks)}`;
}

function column({ entity, property, alias }: Reference, mapping: DrizzleMapping): SQLChunk {
  const found = mapping.columnOf(entity, property);
  if (alias === undefined) return found;
  // `findMany` points every column that it can see at the outer table, so a subquery would test the
  // wrong row. It does not look into a wrapper, and the column still gets the database's `casing`.
  const inner = sql`${aliasedTableColumn(found, alias)}`;
  return { getSQL: () => inner, shouldOmitSQLParens: () => true };
}

/** A table that has an alias prints as the alias alone. */
function storedName(table: Table): SQL {
  const parts = namesOf(table).map((name) => sql.identifier(name));
  return sql.join(parts, sql.raw('.'));
}

function namesOf(table: Table): string[] {
  return [SCHEMA, ORIGINAL_NAME].flatMap(
    (key) => (Reflect.get(table, key) as string | undefined) ?? [],
  );
}
