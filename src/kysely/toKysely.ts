import { type Expression, expressionBuilder, type RawBuilder, sql, type SqlBool } from 'kysely';
import type { AnyFilter } from '../condition/Predicate.js';
import { compile } from '../sql/compile.js';
import type { Fragment, Select, Source } from '../sql/Fragment.js';
import { Mapping, type MappingOptions } from '../sql/Mapping.js';
import { quote } from '../support/values.js';

/** Names are written as in the rest of the query, before any plugin changes them. */
export type KyselyOptions = MappingOptions;

/** A filter as an expression for `where`. */
export function toKysely(filter: AnyFilter, options: KyselyOptions): Expression<SqlBool> {
  const mapping = new Mapping('toKysely', filter, options);
  return build<SqlBool>(compile(filter, mapping), mapping);
}

function build<Type>(fragment: Fragment, mapping: Mapping): RawBuilder<Type> {
  const parts = fragment.map((part) => {
    if (typeof part === 'string') return sql.raw(part);
    if (part.kind === 'parameter') return sql.val(part.value);
    if (part.kind === 'table') return source(part, mapping);
    return part.kind === 'column' ? sql.id(...mapping.namesOf(part)) : subquery(part, mapping);
  });
  return sql<Type>`${sql.join(parts, sql``)}`;
}

/** Not raw SQL, which `withSchema` would pass over: it would read another tenant's table. */
function subquery(
  { columns, entity, alias, where, isOneRow }: Select,
  mapping: Mapping,
): Expression<unknown> {
  const node = expressionBuilder<Record<string, object>, never>()
    .selectFrom(`${tableName(entity, mapping)} as ${alias}`)
    .where(build<SqlBool>(where, mapping))
    .$if(isOneRow === true, (rows) => rows.limit(sql.lit(1)))
    .toOperationNode();
  // The builder takes only columns with an alias, and there may be two in this fragment.
  const selection = build(columns, mapping).toOperationNode();
  const query = { ...node, selections: [{ kind: 'SelectionNode', selection }] };
  return { expressionType: undefined, toOperationNode: () => query };
}

/** `withSchema` finds a table only in a query of Kysely's own. Each database plans this as the bare table. */
function source({ entity, alias }: Source, mapping: Mapping): Expression<unknown> {
  const rows = expressionBuilder<Record<string, object>, never>()
    .selectFrom(tableName(entity, mapping))
    .selectAll();
  return sql`${rows} as ${sql.id(alias)}`;
}

function tableName(entity: string, mapping: Mapping): string {
  const { schema, table } = mapping.tableOf(entity);
  const names = schema === undefined ? [table] : [schema, table];
  const misread = names.find((name) => /\.| as( |$)|^\s|\s$/.test(name));
  if (misread === undefined) return names.join('.');
  const hint = misread.includes('.') ? ' Give a schema as the option "schema".' : '';
  throw new TypeError(`toKysely: Kysely cannot take ${quote(misread)} as one name.${hint}`);
}
