import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';
import { AUTHENTICATED, type Role, ROLE_SCOPES } from './Role.js';

export type Grouping = Pick<Role, 'groupType' | 'scope' | 'globalRole'>;

/** What makes a role a group role, with its defaults filled in. Empty for a site role. */
export function groupingOf(
  { groupType, scope, globalRole }: { readonly [Key in keyof Grouping]?: string | undefined },
  fail: (cause: string) => void,
): Grouping {
  if (groupType === undefined) {
    if ((scope ?? globalRole) !== undefined)
      fail('only a role with a group type has a scope or a global role.');
    return {};
  }
  const known = ROLE_SCOPES.find((each) => each === (scope ?? 'individual'));
  if (!known) {
    const valid = ROLE_SCOPES.map(quote).join(', ');
    fail(`the scope must be one of ${valid}.${didYouMean(String(scope), ROLE_SCOPES)}`);
  }
  if (known === 'insider' || known === 'outsider') {
    return { groupType, scope: known, globalRole: globalRole ?? AUTHENTICATED };
  }
  if (known && globalRole !== undefined)
    fail('only an "insider" or "outsider" role has a global role.');
  return { groupType, scope: 'individual' };
}
