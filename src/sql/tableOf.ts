import { didYouMean } from '../support/didYouMean.js';
import { own, quote } from '../support/values.js';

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
