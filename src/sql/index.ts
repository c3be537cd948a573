export { filterTypeOrm } from './filterTypeOrm.js';
export type { ColumnMapping, TableMapping } from './Mapping.js';
export { type SqlFilter, type SqlOptions, toSql } from './toSql.js';
