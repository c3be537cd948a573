import { randomBytes } from 'node:crypto';
import type { AnyFilter } from '../condition/Predicate.js';
import type { MappingOptions } from './Mapping.js';
import { toSql } from './toSql.js';

/** What is used of TypeORM's query builders. */
interface QueryBuilder {
  readonly alias: string;
  readonly expressionMap: { wheres: unknown[] };
  andWhere(text: string, parameters: Record<string, unknown>): unknown;
}

/**
 * Narrows a TypeORM query to a filter's rows, whatever conditions it already has. Call it after the
 * query's last `where` and `orWhere`. The default `alias` is the query's own.
 */
export function filterTypeOrm<Query extends QueryBuilder>(
  query: Query,
  filter: AnyFilter,
  options: MappingOptions,
): Query {
  const wheres = query?.expressionMap?.wheres;
  if (!Array.isArray(wheres)) {
    throw new TypeError('filterTypeOrm: the first argument must be a query builder of TypeORM.');
  }
  // A query and its subqueries share their parameters' names, and the last value of a name wins.
  const prefix = `fieldgate_${randomBytes(8).toString('hex')}_`;
  const { text, values } = toSql(filter, {
    ...options,
    alias: options?.alias ?? query.alias,
    placeholder: (position) => `:${prefix}${position}`,
  });
  // TypeORM writes `a OR b AND filter`, which would leave `a` unfiltered.
  if (wheres.length > 0) {
    query.expressionMap.wheres = [
      { type: 'simple', condition: { operator: 'brackets', condition: wheres } },
    ];
  }
  query.andWhere(
    text,
    Object.fromEntries(values.map((value, index) => [prefix + (index + 1), value])),
  );
  return query;
}
