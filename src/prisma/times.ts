// Prisma cuts an operand down to its day for a `@db.Date` field, and cuts a row's microseconds off
// before the guard sees it. The models do not say which field is which, so these hold for all.

import type { Order } from '../condition/Predicate.js';

/** Makes a filter of the field into a `where`. */
type Compare = (filter: object) => object;

/** A range takes up to five of the values that Prisma allows a query. */
const MOST_RANGES = 10;

const DAY = 86_400_000;
/** Prisma takes no year of five digits. */
const END = Date.UTC(10_000, 0);

/** "From 12:00 on" is also "after 11:59:59.999", which leaves out that day if both are cut. */
export function timeInOrder(order: Order, time: number, compare: Compare): object {
  const start = time + (order === 'gt' || order === 'lte' ? 1 : 0);
  const [first, before] = [start, start - 1].map(toDate);
  const isFrom = order.startsWith('gt');
  if (start % DAY === 0 && start < END) return compare({ [isFrom ? 'gte' : 'lt']: first });
  if (isFrom) return compare({ gte: first, gt: before });
  // The first test is implied. It gives an index one range to read.
  return { ...compare({ lte: first }), OR: [compare({ lt: first }), compare({ lte: before })] };
}

export function amongTimes(times: readonly number[], compare: Compare): object {
  if (times.length <= MOST_RANGES) {
    const range = (time: number): object[] => [
      timeInOrder('gte', time, compare),
      timeInOrder('lte', time, compare),
    ];
    return { OR: times.map((time) => ({ AND: range(time) })) };
  }
  // Noon, cut down to its day, must not find that day's midnight.
  const midnights = new Set(times.map((time) => Math.floor(time / DAY) * DAY));
  for (const time of times) midnights.delete(time);
  const unlisted = [...midnights].map(toDate);
  return compare({ in: times.map(toDate), ...(unlisted.length > 0 && { notIn: unlisted }) });
}

function toDate(time: number): Date {
  return new Date(Math.min(time, END - 1));
}
