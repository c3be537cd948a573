import { NearNames, nearestName } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import type { Policy } from './Policy.js';
import type { Problems } from './problems.js';
import { partsOf, type Rule } from './Rule.js';

export function validatePermissionNames(
  rules: Iterable<Rule>,
  policy: Policy,
  problems: Problems,
  /** The policy lacks what callbacks define, so only a name close to a known one is surely wrong. */
  isPartial = false,
): void {
  let known: NearNames | undefined;
  for (const rule of [...rules].flatMap(partsOf)) {
    if (rule.kind !== 'permission') continue;
    for (const name of [...rule.all, ...rule.any]) {
      if (policy.knows(name)) continue;
      known ??= new NearNames(policy.knownNames());
      const nearest = known.nearest(name);
      const message = `${rule.coordinate}: unknown permission ${quote(name)}.${known.hint(name)}`;
      if (!isPartial || (nearest && nearestName(name, [nearest], 2)))
        problems.error(rule.place, message);
      else
        problems.warn('unverified-permission', rule.place, `${message} A callback may define it.`);
    }
  }
}
