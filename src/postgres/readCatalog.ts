import { type Query, StandbyError, textOf } from './Database.js';

export interface Relation {
  readonly schema: string;
  readonly name: string;
  /** Whether its name alone leads to it. */
  readonly isVisible: boolean;
  readonly columns: readonly string[];
}

export interface Catalog {
  readonly user: string;
  /** The schemas that the `search_path` names, with those that PostgreSQL silently skips. */
  readonly path: readonly string[];
  /** Where a table with no schema in its name would be made. */
  readonly currentSchema: string | null;
  /** Of the schema that was asked about. Null if it does not exist. */
  readonly hasUsage: boolean | null;
  readonly relations: readonly Relation[];
}

// A query of the catalog also sees tables that were made while its transaction waited, and those
// in schemas that this user may not use.
const CATALOG = `
  select json_build_object(
    'user', current_user,
    'path', current_setting('search_path'),
    'currentSchema', current_schema(),
    'isStandby', pg_is_in_recovery(),
    'hasUsage', (
      select has_schema_privilege(oid, 'usage') from pg_namespace where nspname = $2::text
    ),
    'relations', array(
      select json_build_object(
        'schema', nspname,
        'name', relname,
        'isVisible', pg_table_is_visible(c.oid),
        'columns', array(select attname from pg_attribute where attrelid = c.oid and attnum > 0)
      )
      from pg_class c join pg_namespace n on n.oid = relnamespace
      where relname in ($1::text || 'state', $1::text || 'roles', $1::text || 'changes')
        and not pg_is_other_temp_schema(n.oid)
      order by nspname
    )
  )::text as catalog`;

/** Lists what has the name of one of the store's tables, in any schema. */
export async function readCatalog(
  query: Query,
  prefix: string,
  schema: string | undefined,
): Promise<Catalog> {
  const [row] = await query<{ catalog: unknown }>(CATALOG, prefix, schema ?? null);
  const { isStandby, path, ...rest }: Omit<Catalog, 'path'> & { isStandby: boolean; path: string } =
    JSON.parse(textOf(row?.catalog));
  if (isStandby) throw new StandbyError();
  return { ...rest, path: splitPath(path).map((name) => (name === '$user' ? rest.user : name)) };
}

function splitPath(path: string): string[] {
  return [...path.matchAll(/"((?:[^"]|"")*)"|[^\s,]+/g)].map(
    ([bare, quoted]) =>
      quoted?.replaceAll('""', '"') ?? bare.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
  );
}
