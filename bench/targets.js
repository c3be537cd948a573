const AT_MOST = { small: 1.05, fields: 1.05, denied: 1.1, owner: 1.2, costly: 1.3 };

/** Throughput, as a share of unguarded. */
export const HTTP_AT_LEAST = 0.95;

/** Each target whose workload was run: what it is of, the median measured, and the most it may be. */
export function targetsOf(results) {
  const { cold, redis } = results;
  return [
    ...Object.entries(AT_MOST).map(
      ([name, limit]) => results[name] && [name, results[name].fieldgate.median, limit],
    ),
    cold && ['cold, ÷ Pothos in the same rounds', cold.pothos.fieldgateOver.median, 1],
    redis && [
      'redis: 1.3, plus what one `PING` adds to unguarded',
      redis.fieldgate.median,
      1.3 + (redis.roundTrip.median - 1),
    ],
  ].filter(Boolean);
}
