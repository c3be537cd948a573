import { dirname, resolve, sep } from 'node:path';
import type { ConfigFile } from './findConfigFiles.js';

/**
 * The role files that give way to another of the same role. Drupal copies a default once, at
 * installation, so a default that won here would bring back what the site has revoked since.
 */
export function overriddenDefaults(files: readonly ConfigFile[]): Set<ConfigFile> {
  const ranked = files.flatMap((found) => {
    if (found.kind !== 'role' && found.kind !== 'translation') return [];
    const folder = dirname(resolve(found.file));
    return found.kind === 'role'
      ? { found, key: found.id, rank: rankOf(folder) }
      : { found, key: `${found.id}/${found.language}`, rank: rankOf(dirname(dirname(folder))) };
  });
  const best = new Map<string, number>();
  for (const { key, rank } of ranked) best.set(key, Math.max(rank, best.get(key) ?? 0));
  return new Set(
    ranked.filter(({ key, rank }) => rank !== best.get(key)).map(({ found }) => found),
  );
}

/** The site's own beats a profile's, which beats a module's. `install` beats `optional`. */
function rankOf(folder: string): number {
  const parts = folder.split(sep);
  const [parent, name] = parts.slice(-2);
  if (parent !== 'config' || (name !== 'install' && name !== 'optional')) return Infinity;
  const owner = parts.findLast((part) => ['profiles', 'modules', 'themes'].includes(part));
  return (owner === 'profiles' ? 2 : 0) + (name === 'install' ? 1 : 0);
}
