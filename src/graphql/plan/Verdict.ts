import type { Decision } from '../../cache/Decision.js';
import type { SingleRule } from '../../policy/Rule.js';

/** A rule and what it decided. There is no rule if a fault came before any could be asked. */
export interface Verdict {
  readonly rule: SingleRule | undefined;
  readonly decision: Decision;
  /** Set if the rule is an alternative to one that may allow another row. */
  readonly isPerRow?: boolean;
}
