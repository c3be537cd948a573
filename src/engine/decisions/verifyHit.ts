import { isDeepStrictEqual } from 'node:util';
import type { CachedDecision, DecisionCache } from '../../cache/DecisionCache.js';
import { notify } from '../../support/Logger.js';
import { quote } from '../../support/values.js';
import type { Caller } from '../caller/Caller.js';
import type { CheckRun } from '../runs/CheckRun.js';

/** Gives the fresh run in place of the hit. A hit that it contradicts is reported and dropped. */
export function verifyHit(
  caller: Caller,
  cache: DecisionCache,
  hit: CachedDecision,
  run: CheckRun,
): CheckRun {
  const { log, logger, cacheOptions } = caller.engine;
  const { state, cacheTags } = run.toResult();
  const isSame = state === hit.state && isDeepStrictEqual(run.value, hit.value);
  if (run.fault || isSame || !caller.isOnCurrentPolicy) return run;
  // A write that was invalidated meanwhile explains the difference.
  if (!log.isCurrent(hit.tags, Math.min(hit.stamp, run.stamp))) return run;
  cache.differences++;
  // The write that was missed has outdated every decision with these tags, not this one alone.
  log.record(hit.tags);
  hit.expiresAt = 0;
  const tags = [...new Set([...hit.tags, ...cacheTags])];
  const difference = { check: run.check.name, tags, cached: hit.state, fresh: state };
  const { onDifference } = cacheOptions;
  if (onDifference) notify('onDifference', onDifference, difference, logger);
  else {
    const finding = hit.value
      ? `The cached ${run.check.name} differ from the row's.`
      : `The check ${quote(run.check.name)} was cached as ${hit.state} but is now ${state}.`;
    logger.warn(`${finding} Did a write forget to invalidate one of ${JSON.stringify(tags)}?`);
  }
  return run;
}
