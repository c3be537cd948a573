import { didYouMean, nearestName } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import type { Policy } from './Policy.js';
import type { Problems } from './problems.js';
import type { Rule } from './Rule.js';

export function validatePermissionNames(
  rules: Iterable<Rule>,
  policy: Policy,
  problems: Problems,
  /** The policy lacks what callbacks define, so only a name close to a known one is surely wrong. */
  isPartial = false,
): void {
  for (const rule of rules) {
    if (rule.kind !== 'permission') continue;
    for (const name of [...rule.all, ...rule.any]) {
      if (policy.knows(name)) continue;
      const hint = didYouMean(name, policy.knownNames());
      const message = `${rule.coordinate}: unknown permission ${quote(name)}.${hint}`;
      if (!isPartial || nearestName(name, policy.knownNames(), 2))
        problems.error(rule.place, message);
      else
        problems.warn('unverified-permission', rule.place, `${message} A callback may define it.`);
    }
  }
}
