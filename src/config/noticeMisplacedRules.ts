import type { Problems } from '../policy/problems.js';
import { quote } from '../support/values.js';
import type { Node } from './Node.js';
import { holdsRules } from './shapes.js';

/** Points out rules in a permissions file, where each only defines a permission of that name. */
export function noticeMisplacedRules(node: Node, problems: Problems): void {
  if (node.kind !== 'map') return;
  for (const [name, { place, value }] of node.entries) {
    if (!holdsRules(value)) continue;
    const message = `${quote(name)} is written as a rule, and is not enforced: this file defines permissions.`;
    problems.notice('unread-rules', place, `${message} Move it to "<name>.access.yml".`);
  }
}
