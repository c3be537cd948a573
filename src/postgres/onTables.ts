import type { Query } from './Database.js';

/** Each table's name as SQL, with its schema. */
export type Tables = Readonly<Record<'state' | 'roles' | 'changes', string>>;

/** Gives a query in whose text `{state}`, `{roles}` and `{changes}` stand for the tables. */
export function onTables(query: Query, tables: Tables): Query {
  const nameOf = (_match: string, table: keyof Tables): string => tables[table];
  return (text, ...values) => query(text.replace(/\{(state|roles|changes)\}/g, nameOf), ...values);
}
