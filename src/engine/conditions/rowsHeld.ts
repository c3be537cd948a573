import { type Decision, fixedDecision } from '../../cache/Decision.js';
import { AccessResult } from '../../result/AccessResult.js';
import type { Caller } from '../caller/Caller.js';
import { MEMBERSHIPS } from '../caller/ContextValues.js';
import type { Entity } from '../rows/Entity.js';

const SITE_WIDE = AccessResult.allowed().cachePerPermissions();
const IN_GROUPS = SITE_WIDE.addCacheContexts([MEMBERSHIPS]);

/** A decision whose value is the predicate of the rows on which the caller holds a permission. */
export function rowsHeld(caller: Caller, name: string, { shape }: Entity): Decision {
  const result = caller.asksGroups(name, shape) ? IN_GROUPS : SITE_WIDE;
  try {
    return { ...fixedDecision(result), value: caller.rowsWith(name, shape) };
  } catch (error) {
    const fault = caller.reportFault(`The account's memberships could not be read.`, error);
    return fixedDecision(AccessResult.neutral().setCacheMaxAge(0), fault);
  }
}
