import type { AccessResult, AccessState } from '../result/AccessResult.js';
import type { OwnError } from '../result/OwnError.js';

/** The outcome of one rule. The full result, with its cacheability, is built on demand. */
export interface Decision {
  readonly allowed: boolean;
  readonly state: AccessState;
  readonly reason: string | undefined;
  readonly error?: OwnError | undefined;
  /** Whether it denies for want of a property, and so may hide a `forbidden`. */
  readonly isUnreadable?: boolean;
  /** Whether an earlier operation made it. */
  readonly cached: boolean;
  /** Set if no decision could be reached. */
  readonly fault: Error | undefined;
  /** Until when, in milliseconds since the epoch, a later operation could rely on it. */
  readonly expiresAt: number;
  /** What a run worked out besides yes or no: a row's declared properties, or a predicate. */
  readonly value?: unknown;
  toResult(): AccessResult;
}

/** A decision that took no run of a check. */
export function fixedDecision(result: AccessResult, fault?: Error): Decision {
  const { state, reason } = result;
  const allowed = result.isAllowed();
  const expiresAt = result.maxAge === 0 ? 0 : Infinity;
  return { allowed, state, reason, cached: false, fault, expiresAt, toResult: () => result };
}
