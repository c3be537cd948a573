import { getTableName, type SQL, type Table } from 'drizzle-orm';
import type { PropertyType } from '../condition/Link.js';
import { equalValue } from '../condition/operands.js';
import { allOf, isIn, type Predicate } from '../condition/Predicate.js';
import type { Untyped } from '../policy/Account.js';
import { orNothing } from '../support/values.js';
import { toDrizzle } from './toDrizzle.js';

/** A Drizzle database or transaction, of any driver. */
export interface Database {
  select(): { from(table: Untyped): Untyped };
}

/** A column by which rows are found. */
export interface Key {
  readonly table: Table;
  readonly property: string;
  readonly type: PropertyType;
}

/** The most ids in one query. A list of this length uses the index on every database. */
const BATCH = 500;

/** The rows whose key is one of the ids. It leaves out those that fail `wanted`, if the database can tell. */
export async function selectRows(
  db: Database,
  { table, property, type }: Key,
  ids: readonly string[],
  wanted: Predicate = true,
): Promise<object[]> {
  const entity = getTableName(table);
  const toSql = (condition: Predicate): SQL =>
    toDrizzle({ entity, condition }, { [entity]: table });
  const values = [
    ...new Set(ids.flatMap((id) => equalValue(type, asDatabaseReads(type, id)) ?? [])),
  ];
  const batches: object[][] = [];
  for (let start = 0; start < values.length; start += BATCH) {
    const hasKey = isIn(property, type, values.slice(start, start + BATCH));
    // The guard can judge a column that no filter can compare.
    const test = orNothing(() => toSql(allOf([hasKey, wanted]))) ?? toSql(hasKey);
    const query: { where(test: SQL): PromiseLike<object[]> } = db.select().from(table);
    batches.push(await query.where(test));
  }
  return batches.flat();
}

/** A write may find row 7 by `+7`, or a UUID without its hyphens. `@invalidates` must find it too. */
function asDatabaseReads(type: PropertyType, id: string): string {
  if (type === 'integer') return id.trim().replace(/^\+|\.0*$/g, '');
  if (type !== 'uuid') return id;
  return id.replace(/[-{}]/g, '').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
