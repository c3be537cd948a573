import type { AccessResult } from '../result/AccessResult.js';

/** The outcome of one rule. Guards read only `allowed`; the full result is built on demand. */
export interface Decision {
  readonly allowed: boolean;
  /** Whether an earlier operation made it. */
  readonly cached: boolean;
  /** Set if no decision could be reached. */
  readonly fault: Error | undefined;
  /** Until when, in milliseconds since the epoch, a later operation could rely on it. */
  readonly expiresAt: number;
  toResult(): AccessResult;
}
