import { getTableColumns, getTableName, is, type SQL, Table } from 'drizzle-orm';
import type { PropertyType } from '../condition/Link.js';
import { equalValue } from '../condition/operands.js';
import { isIn } from '../condition/Predicate.js';
import type { EntityType } from '../engine/options.js';
import type { Untyped } from '../policy/Account.js';
import {
  A_FUNCTION,
  A_LIST_OF_NAMES,
  A_NAME,
  AN_OBJECT,
  assertOptions,
} from '../support/assertOptions.js';
import { isObject, own, quote } from '../support/values.js';
import { DrizzleMapping } from './DrizzleMapping.js';
import { propertyTypeOf, type PropertyTypeOf } from './propertyTypeOf.js';
import { toDrizzle } from './toDrizzle.js';

/** A Drizzle database or transaction, of any driver. */
interface Database {
  select(): { from(table: Untyped): Untyped };
}

type KeyOf<Of extends Table> = keyof Of['_']['columns'] & string;

/** In Drizzle 1.0 each table has `$inferSelect`, but the class `Table` does not. */
type RowOf<Of extends Table> = (Of & { $inferSelect: unknown })['$inferSelect'];

export interface DrizzleEntityOptions<Of extends Table = Table> extends Omit<
  EntityType<RowOf<Of>>,
  'load' | 'id' | 'properties'
> {
  /** The property that holds a row's id. The default is `id`, or else the primary key. */
  id?: KeyOf<Of>;
  /** The columns that conditions may use. The default is every one whose type is known. */
  properties?: readonly KeyOf<Of>[];
  /** Types that a column does not tell, such as `'uuid'` for text. */
  types?: { readonly [Key in KeyOf<Of>]?: PropertyType };
  /** Gives the database for an operation, in place of the first argument. */
  db?(context: Untyped): Database;
}

type TypeOf<Of extends Table, Options, Key extends KeyOf<Of>> = Options extends {
  types: { [K in Key]: infer Type };
}
  ? Type
  : PropertyTypeOf<Of['_']['columns'][Key]>;

type Picked<Of extends Table, Options> = Options extends { properties: readonly (infer Key)[] }
  ? Key & KeyOf<Of>
  : KeyOf<Of>;

export type DrizzleEntity<Of extends Table, Options = object> = Omit<
  Options,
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

/** The most ids in one query. A list of this length uses the index on every database. */
const BATCH = 500;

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
  const tables = { [entity]: table };
  const mapping = new DrizzleMapping(CALLER, entity, tables);
  const findType = (name: string): PropertyType | undefined => {
    const column = mapping.columnOf(entity, name);
    return own<PropertyType | undefined>(types, name) ?? propertyTypeOf(column);
  };
  const typeOf = (name: string): PropertyType =>
    findType(name) ??
    fail(`the type of the column ${quote(name)} of ${quote(entity)} is not known. Set "types".`);
  Object.keys(types).forEach(typeOf);
  const names = picked ?? Object.keys(getTableColumns(table)).filter(findType);
  const properties = Object.fromEntries(names.map((name) => [name, typeOf(name)]));
  const idType = typeOf(id);

  async function loadFrom(source: Database, ids: string[]): Promise<object[]> {
    const values = [
      ...new Set(ids.flatMap((each) => equalValue(idType, asDatabaseReads(idType, each)) ?? [])),
    ];
    const batches: object[][] = [];
    for (let start = 0; start < values.length; start += BATCH) {
      const condition = isIn(id, idType, values.slice(start, start + BATCH));
      const query: { where(test: SQL): PromiseLike<object[]> } = source.select().from(table);
      batches.push(await query.where(toDrizzle({ entity, condition }, tables)));
    }
    return batches.flat();
  }

  // The engine keeps no row from a loader that declares a context, unless it has `varyBy`.
  const load = dbFrom
    ? async (ids: string[], context: unknown): Promise<object[]> =>
        loadFrom(assertDatabase(dbFrom(context), 'the option "db" must return'), ids)
    : (ids: string[]): Promise<object[]> => loadFrom(db, ids);
  return { ...rest, id, load, properties } as unknown as DrizzleEntity<Of, Options>;
}

/** A write may find row 7 by `+7`, or a UUID without its hyphens. `@invalidates` must find it too. */
function asDatabaseReads(type: PropertyType, id: string): string {
  if (type === 'integer') return id.trim().replace(/^\+|\.0*$/g, '');
  if (type !== 'uuid') return id;
  return id.replace(/[-{}]/g, '').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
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
