import { getTableColumns, getTableName, is, Table } from 'drizzle-orm';
import type { PropertyType } from '../condition/Link.js';
import type { AnyFilter } from '../condition/Predicate.js';
import type { Relation } from '../engine/conditionTypes.js';
import type { EntityType } from '../engine/options.js';
import type { Untyped } from '../policy/Account.js';
import {
  A_FUNCTION,
  A_LIST_OF_NAMES,
  A_NAME,
  AN_OBJECT,
  assertOptions,
} from '../support/assertOptions.js';
import { isObject, isPlainObject, own, quote } from '../support/values.js';
import { DrizzleMapping } from './DrizzleMapping.js';
import {
  itemTypeOf,
  type ListTypeOf,
  propertyTypeOf,
  type PropertyTypeOf,
} from './propertyTypeOf.js';
import { type Database, selectRows } from './selectRows.js';

type ColumnType = PropertyType | { readonly list: PropertyType };

/** A to-many relation whose `load` comes from the other entity's table. */
interface TableRelation {
  entity: string;
  foreignKey: string;
  table: Table;
}

type KeyOf<Of extends Table> = keyof Of['_']['columns'] & string;

/** In Drizzle 1.0 each table has `$inferSelect`, but the class `Table` does not. */
type RowOf<Of extends Table> = (Of & { $inferSelect: unknown })['$inferSelect'];

export interface DrizzleEntityOptions<Of extends Table = Table> extends Omit<
  EntityType<RowOf<Of>>,
  'load' | 'id' | 'properties' | 'relations'
> {
  /** The property that holds a row's id. The default is `id`, or else the primary key. */
  id?: KeyOf<Of>;
  /** The columns that conditions may use. The default is every one whose type is known, except arrays. */
  properties?: readonly KeyOf<Of>[];
  /** Types that a column does not tell, such as `'uuid'` for text. */
  types?: { readonly [Key in KeyOf<Of>]?: ColumnType };
  /** A to-many relation may have the other entity's `table` in place of a `load`. */
  relations?: Readonly<Record<string, Relation | TableRelation>>;
  /** Gives the database for an operation, in place of the first argument. */
  db?(context: Untyped): Database;
}

type TypeOf<Of extends Table, Options, Key extends KeyOf<Of>> = Options extends {
  types: { [K in Key]: infer Type };
}
  ? Type
  : | PropertyTypeOf<Of['_']['columns'][Key]>
    | (Options extends { properties: unknown } ? ListTypeOf<Of['_']['columns'][Key]> : never);

type WithLoad<Link> = Link extends TableRelation
  ? Omit<Link, 'table'> & Pick<Extract<Relation, { foreignKey: string }>, 'load'>
  : Link;

type WithLoads<Relations> = { [Name in keyof Relations]: WithLoad<Relations[Name]> };

type PassedOn<Options> = {
  [Key in keyof Options]: Key extends 'relations' ? WithLoads<Options[Key]> : Options[Key];
};

type Picked<Of extends Table, Options> = Options extends { properties: readonly (infer Key)[] }
  ? Key & KeyOf<Of>
  : KeyOf<Of>;

export type DrizzleEntity<Of extends Table, Options = object> = Omit<
  PassedOn<Options>,
  'id' | 'properties' | 'types' | 'db'
> & {
  id: string;
  load(ids: string[], context?: Untyped): Promise<RowOf<Of>[]>;
  properties: {
    [
      Key in Picked<Of, Options> as [TypeOf<Of, Options, Key>] extends [never] ? never : Key
    ]: TypeOf<Of, Options, Key>;
  };
};

const CALLER = 'drizzleEntity';

/** `createAccess` checks the values of the options that are passed on to it. */
const PASSED_ON = ['', () => true] as const;
const OPTIONS = {
  id: A_NAME,
  properties: A_LIST_OF_NAMES,
  types: AN_OBJECT,
  db: A_FUNCTION,
  ...Object.fromEntries(
    [
      'parseId',
      'tags',
      'maxAge',
      'varyBy',
      'relations',
      'group',
      'in',
      'idFrom',
      'exists',
      'writes',
      'addPermission',
    ].map((name) => [name, PASSED_ON]),
  ),
};

/** An entity type whose `load` and `properties` come from a table. */
export function drizzleEntity<
  Of extends Table,
  const Options extends DrizzleEntityOptions<Of> = Record<never, never>,
>(
  db: Database,
  table: Of,
  options?: Options & DrizzleEntityOptions<Of>,
): DrizzleEntity<Of, Options> {
  assertDatabase(db, 'the first argument must be');
  if (!is(table, Table)) throw new TypeError(`${CALLER}: the second argument must be a table.`);
  const given: DrizzleEntityOptions<Of> = options ?? {};
  assertOptions(CALLER, given, OPTIONS);
  const { id = idOf(table), properties: picked, types = {}, db: dbFrom, ...rest } = given;

  const entity = getTableName(table);
  const mapping = new DrizzleMapping(CALLER, entity, { [entity]: table });
  const findType = (name: string): ColumnType | undefined => {
    const column = mapping.columnOf(entity, name);
    return own<ColumnType | undefined>(types, name) ?? propertyTypeOf(column);
  };
  // An array is a property only if it is named: a primed row that lacks a property is loaded again.
  const findList = (name: string): ColumnType | undefined => {
    const list = itemTypeOf(mapping.columnOf(entity, name));
    return list && { list };
  };
  const typeOf = (name: string): ColumnType =>
    findType(name) ??
    findList(name) ??
    fail(`the type of the column ${quote(name)} of ${quote(entity)} is not known. Set "types".`);
  Object.keys(types).forEach(typeOf);
  const names = picked ?? Object.keys(getTableColumns(table)).filter(findType);
  const properties = Object.fromEntries(names.map((name) => [name, typeOf(name)]));
  const type = typeOf(id);
  if (typeof type === 'object' && 'list' in type) fail(`the id ${quote(id)} cannot be a list.`);
  const idKey = { table, property: id, type };

  const dbFor = (context: unknown): Database =>
    dbFrom ? assertDatabase(dbFrom(context), 'the option "db" must return') : db;
  // The engine keeps no row from a loader that declares a context, unless it has `varyBy`.
  const load = dbFrom
    ? async (ids: string[], context: unknown): Promise<object[]> =>
        selectRows(dbFor(context), idKey, ids)
    : (ids: string[]): Promise<object[]> => selectRows(db, idKey, ids);

  if (isPlainObject(rest.relations)) {
    const entries = Object.entries(rest.relations).map(([name, link]) => [
      name,
      isObject(link) && 'table' in link ? withLoad(name, link as TableRelation, type, dbFor) : link,
    ]);
    rest.relations = Object.fromEntries(entries);
  }
  return { ...rest, id, load, properties } as unknown as DrizzleEntity<Of, Options>;
}

function withLoad(
  name: string,
  { table, ...link }: TableRelation,
  type: PropertyType,
  dbFor: (context: unknown) => Database,
): Relation {
  if (!is(table, Table) || typeof link.foreignKey !== 'string' || 'load' in link)
    fail(
      `write the relation ${quote(name)} as { entity, foreignKey, table }, with a Drizzle table.`,
    );
  const other = getTableName(table);
  const mapping = new DrizzleMapping(`${CALLER}: the relation ${quote(name)}`, other, {
    [other]: table,
  });
  mapping.storageOf(other, link.foreignKey, type, false);
  const key = { table, property: link.foreignKey, type };
  const load = async (ids: string[], context: unknown, filter?: AnyFilter): Promise<object[]> =>
    selectRows(dbFor(context), key, ids, filter?.condition);
  return { ...link, load };
}

function idOf(table: Table): string {
  const columns = Object.entries(getTableColumns(table));
  const found = columns.find(([key]) => key === 'id') ?? columns.find(([, each]) => each.primary);
  return found?.[0] ?? fail(`${quote(getTableName(table))} has no column "id". Set "id".`);
}

function assertDatabase(given: Database, subject: string): Database {
  const isDatabase = isObject(given) && typeof given.select === 'function';
  return isDatabase ? given : fail(`${subject} a Drizzle database.`);
}

function fail(cause: string): never {
  throw new TypeError(`${CALLER}: ${cause}`);
}
