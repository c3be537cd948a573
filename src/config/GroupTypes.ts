import type { Place, Problems } from '../policy/problems.js';
import { didYouMean } from '../support/didYouMean.js';
import { quote } from '../support/values.js';

/** The group types whose files are read. With none, no group file is opened. */
export type GroupTypes = ReadonlySet<string> | 'all';

/** A group role that was left out, because its type is not among those. */
export interface PassedOver {
  readonly id: string;
  readonly groupType: string;
  readonly place: Place;
}

export const hasAnyType = (types: GroupTypes): boolean => types === 'all' || types.size > 0;

export const hasType = (types: GroupTypes, type: string): boolean =>
  types === 'all' || types.has(type);

export function withTypes(types: GroupTypes, more: Iterable<string>): GroupTypes {
  return types === 'all' ? types : new Set([...types, ...more]);
}

/** One notice for all of them: a site's export may have many types that the API does not serve. */
export function noticePassedOver(
  roles: readonly PassedOver[],
  types: GroupTypes,
  problems: Problems,
): void {
  const [first] = roles;
  if (!first || types === 'all') return;
  const sentences = [...new Set(roles.map(({ groupType }) => groupType))].map((type) => {
    const ids = new Set(roles.filter(({ groupType }) => groupType === type).map(({ id }) => id));
    const [id = ''] = ids;
    const which = ids.size > 1 ? `${ids.size} roles are` : `role ${quote(id)} is`;
    return `No entity has the group ${quote(type)}, so its ${which} passed over.${didYouMean(type, types)}`;
  });
  problems.notice('unused-group-type', first.place, sentences.join(' '));
}
