import type { Decider } from '../../engine/decisions/Decider.js';
import type { RowsBefore } from '../../engine/decisions/RowsBefore.js';
import type { Limits } from '../options.js';
import type { Verdict } from '../plan/Verdict.js';

/** What rules are applied to. Guards and questions both come through here, so cannot disagree. */
export interface Subject {
  readonly decider: Decider;
  readonly parent: unknown;
  readonly args: object;
  readonly limits: Limits;
  /** The verdict of the rule that was asked last. */
  deciding: Verdict | undefined;
  /** If present, gets the verdict of each rule asked. */
  readonly verdicts: Verdict[] | undefined;
  readonly rowsBefore: RowsBefore | undefined;
  /** Set for a question, in which an id that was left out is an error rather than a denial. */
  readonly question:
    { readonly ownId?: string | undefined; readonly idFrom?: string | undefined } | undefined;
}

export const NO_ARGS = Object.freeze({});
