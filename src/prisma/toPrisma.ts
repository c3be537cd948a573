import type { Filter, Predicate } from '../condition/Predicate.js';
import { assertIsFor } from '../sql/assertIsFilter.js';
import { isObject, quote } from '../support/values.js';
import { fieldWhere } from './fieldWhere.js';
import { everyRow, modelOf, noRow, type PrismaModel, type PrismaModels } from './models.js';

/** Fits the `where` of any model. It names no field itself, so a spread beside one keeps both. */
export interface PrismaWhere {
  AND: object[];
}

/** What Prisma takes in one query on MySQL. It takes fewer on every other database. */
const MAX_VALUES = 65_535;
/** Well under Prisma's lowest limit, SQLite's 999, since the rest of the query has values too. */
const MANY_VALUES = 100;

/**
 * The filter as a Prisma `where`. Properties and relations are named like the models' fields. `entity` is
 * the one whose model the query reads: a filter for any other is refused.
 */
export function toPrisma(filter: Filter, models: PrismaModels, entity?: string): PrismaWhere {
  if (!isObject(filter) || typeof filter.entity !== 'string') {
    throw new TypeError('toPrisma: expected a filter. Did you await scope.filter()?');
  }
  if (!isObject(models)) {
    throw new TypeError('toPrisma: expected models, such as { Post: { optional: ["ownerId"] } }.');
  }
  assertIsFor('toPrisma', filter, entity);
  const { condition } = filter;
  const model = modelOf(models, filter.entity);
  if (condition === false) {
    // Each key says it alone, so a spread that overwrites one of them opens nothing.
    const nothing = { AND: [noRow(model)], OR: [noRow(model)], NOT: everyRow(model) };
    return nothing;
  }

  const where = toWhere(condition, model, models);
  const count = countValues(condition);
  if (count > MAX_VALUES) {
    throw new RangeError(
      `toPrisma: the filter of ${quote(filter.entity)} has ${count} values, more than Prisma takes in ` +
        'one query. Write the rule with a relation instead of a list, or use "fieldgate/sql".',
    );
  }
  // Past the database's limit, Prisma runs a query once for each part of a list and joins the
  // results, which repeats rows under `OR`. It refuses instead if the query has a `notIn`.
  return { AND: count > MANY_VALUES ? [where, everyRow(model)] : [where] };
}

function toWhere(condition: Predicate, model: PrismaModel, models: PrismaModels): object {
  if (typeof condition === 'boolean') return condition ? everyRow(model) : noRow(model);
  const walk = (part: Predicate): object => toWhere(part, model, models);
  switch (condition.kind) {
    case 'and':
      return { AND: condition.conditions.map(walk) };
    case 'or':
      return { OR: condition.conditions.map(walk) };
    case 'not':
      return { NOT: walk(condition.condition) };
    case 'related': {
      const inner = toWhere(condition.condition, modelOf(models, condition.entity), models);
      return { [condition.relation]: condition.isMany ? { some: inner } : { is: inner } };
    }
    case 'in':
    case 'order':
    case 'null':
      return fieldWhere(condition, model);
    default:
      throw new TypeError('toPrisma: the condition is not one that scope.filter() made.');
  }
}

function countValues(condition: Predicate): number {
  if (typeof condition === 'boolean' || condition.kind === 'null') return 0;
  if ('conditions' in condition) {
    return condition.conditions.reduce((sum, part) => sum + countValues(part), 0);
  }
  if ('condition' in condition) return countValues(condition.condition);
  return condition.kind === 'in' ? condition.values.length : 1;
}
