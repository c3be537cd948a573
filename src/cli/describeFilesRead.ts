import type { FolderRead } from '../config/loadConfig.js';
import { count } from './output.js';

/** What each config folder gave. Files of rules are always named: a missing one opens the API. */
export function describeFilesRead(folders: readonly FolderRead[], all: boolean): string[] {
  return folders.flatMap(({ folder, files }) => {
    if (files.length === 0) {
      return `Read nothing from ${folder}: no *.permissions.yml, user.role.*.yml or *.access.yml in it was used.`;
    }
    const of = (kind: string): string[] =>
      files.filter((each) => each.kind === kind).map(({ file }) => file);
    const rules = of('rules');
    const ifAny = (kind: string): string[] =>
      of(kind).length > 0 ? [count(of(kind).length, kind)] : [];
    const counts = [
      count(of('permissions').length, 'permissions file'),
      count(of('role').length, 'role file'),
      ...['group role', 'group type', 'translation'].flatMap(ifAny),
      count(rules.length, 'rules file'),
    ];
    const named = all ? files.map(({ file }) => file) : rules;
    return [`Read from ${folder}: ${counts.join(', ')}.`, ...named.map((file) => `  ${file}`)];
  });
}
