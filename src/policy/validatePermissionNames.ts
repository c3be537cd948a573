import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import type { Policy } from './Policy.js';
import type { Problems } from './problems.js';
import type { Rule } from './Rule.js';

export function validatePermissionNames(
  rules: Iterable<Rule>,
  policy: Policy,
  problems: Problems,
): void {
  for (const rule of rules) {
    if (rule.kind !== 'permission') continue;
    for (const name of [...rule.all, ...rule.any]) {
      if (policy.knows(name)) continue;
      const hint = didYouMean(name, policy.knownNames());
      problems.error(rule.place, `${rule.coordinate}: unknown permission ${quote(name)}.${hint}`);
    }
  }
}
