import { quote } from '../support/values.js';
import { type Query, StandbyError, textOf } from './Database.js';
import type { Tables } from './tables.js';

/** Where the options say that the store is. */
export interface Address {
  readonly schema: string | undefined;
  readonly prefix: string;
}

export interface Location {
  /** Where the tables are, or are to be made. */
  readonly tables: Tables;
  readonly exists: boolean;
  /** To log once the store is in use. */
  readonly warning: string | undefined;
}

const STATE_COLUMNS = ['format', 'revision', 'token', 'ever_held'];
const ROLES_COLUMNS = ['id', 'role'];
const MAX_SCHEMAS_NAMED = 5;

interface Relation {
  readonly schema: string;
  readonly name: string;
  /** Whether its name alone leads to it. */
  readonly isVisible: boolean;
  readonly columns: readonly string[];
}

interface Catalog {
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
async function readCatalog(query: Query, { prefix, schema }: Address): Promise<Catalog> {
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

/** Finds the store, or the place for a new one. Throws if either could be the wrong one. */
export async function locateStore(query: Query, address: Address): Promise<Location> {
  const { schema, prefix } = address;
  const catalog = await readCatalog(query, address);
  if (schema !== undefined) assertUsable(schema, catalog);
  const find = (table: keyof Tables): Relation | undefined =>
    catalog.relations.find(
      (each) =>
        each.name === prefix + table &&
        (schema === undefined ? each.isVisible : each.schema === schema),
    );

  const state = find('state');
  if (!state) return placeNewStore(address, catalog);
  const roles = find('roles');
  assertColumns(state, STATE_COLUMNS);
  if (roles) assertColumns(roles, ROLES_COLUMNS);
  const tables = namesOf((table) => (find(table) ?? state).schema, prefix);
  const { currentSchema } = catalog;
  const warning =
    schema === undefined && state.schema !== currentSchema
      ? `Using the role store ${tables.state}, though the search_path starts with ` +
        `${quote(String(currentSchema))}. It may be another application's. ` +
        'Say which store is meant with the option "schema".'
      : undefined;
  return { tables, exists: true, warning };
}

function placeNewStore({ schema, prefix }: Address, catalog: Catalog): Location {
  const others = catalog.relations
    .filter((each) => each.name === `${prefix}state` && !missingColumn(each, STATE_COLUMNS))
    .map((each) => each.schema);
  // A process that may use that schema finds this store by the same path. A second one, seeded from
  // the configuration, would bring back all that was revoked. A store off the path is another matter:
  // an application may keep one in each schema.
  const skipped = others.find((other) => catalog.path.includes(other));
  if (schema === undefined && skipped !== undefined) {
    throw new Error(
      `The role store ${nameOf(skipped, `${prefix}state`)} is on the search_path, but the user ` +
        `${quote(catalog.user)} has no USAGE on its schema. Grant that, or name another schema ` +
        'in the option "schema" to keep a separate store.',
    );
  }

  const home = schema ?? catalog.currentSchema;
  if (home === null) {
    throw new Error(
      `The search_path has no schema that the user ${quote(catalog.user)} may use. ` +
        'Name one in the option "schema".',
    );
  }
  const inTheWay = catalog.relations.find((each) => each.schema === home);
  if (inTheWay) {
    throw new Error(
      `The table ${nameOf(home, inTheWay.name)} exists without ${quote(`${prefix}state`)}. ` +
        'Restore that table, or choose another "schema" or "prefix".',
    );
  }
  const tables = namesOf(() => home, prefix);
  return {
    tables,
    exists: false,
    warning: `Seeded a new role store, ${tables.state}.${describeOthers(others)}`,
  };
}

function describeOthers(schemas: readonly string[]): string {
  if (schemas.length === 0) return '';
  const named = schemas.slice(0, MAX_SCHEMAS_NAMED).map(quote).join(', ');
  const more = schemas.length - MAX_SCHEMAS_NAMED;
  return (
    ` It shares nothing with the store of the same name in ${named}` +
    `${more > 0 ? ` and ${more} more` : ''}. To use an existing store, set the option "schema".`
  );
}

function assertUsable(schema: string, { hasUsage, user }: Catalog): void {
  if (hasUsage === null) throw new Error(`The schema ${quote(schema)} does not exist.`);
  if (!hasUsage) {
    throw new Error(`The user ${quote(user)} has no USAGE on the schema ${quote(schema)}.`);
  }
}

function assertColumns(relation: Relation, expected: readonly string[]): void {
  const missing = missingColumn(relation, expected);
  if (!missing) return;
  throw new Error(
    `The table ${nameOf(relation.schema, relation.name)} is not a Fieldgate role store's: ` +
      `it has no column ${quote(missing)}. Choose another "schema" or "prefix".`,
  );
}

function missingColumn({ columns }: Relation, expected: readonly string[]): string | undefined {
  return expected.find((column) => !columns.includes(column));
}

function namesOf(schemaOf: (table: keyof Tables) => string, prefix: string): Tables {
  const name = (table: keyof Tables): string => nameOf(schemaOf(table), prefix + table);
  return { state: name('state'), roles: name('roles'), changes: name('changes') };
}

function nameOf(schema: string, table: string): string {
  return [schema, table].map((part) => `"${part.replaceAll('"', '""')}"`).join('.');
}
