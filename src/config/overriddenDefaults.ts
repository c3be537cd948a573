import { dirname, relative, resolve, sep } from 'node:path';
import { type ConfigFile, type FoundFiles, roleFileKey } from './findConfigFiles.js';

/** Where a role's file comes from. Each beats those before it. */
const ORIGINS = [
  'test',
  'module optional',
  'module install',
  'profile optional',
  'profile install',
  'recipe',
  'rewrite',
  'profile sync',
  'site',
] as const;

/**
 * The files that give way to another of the same role or group type. Drupal copies a default once,
 * at installation, so a default that won here would bring back what the site has revoked since.
 */
export function overriddenDefaults(listings: readonly FoundFiles[]): Set<ConfigFile> {
  const ranked = listings.flatMap(({ folder, files }) =>
    files.flatMap((found) => {
      if (found.kind === 'rules' || found.kind === 'permissions') return [];
      const key = found.kind === 'group type' ? found.id : roleFileKey(found);
      return { found, key, rank: rankOf(homeOf(found), folder) };
    }),
  );
  const best = new Map<string, number>();
  for (const { key, rank } of ranked) best.set(key, Math.max(rank, best.get(key) ?? 0));
  return new Set(
    ranked.filter(({ key, rank }) => rank !== best.get(key)).map(({ found }) => found),
  );
}

/** Whether a file at the top of the given folder would override this one. */
export function isDefault(found: ConfigFile, given: string): boolean {
  return rankOf(homeOf(found), given) < rankOf(resolve(given), given);
}

/** A translation ranks with the folder that holds its `language/<code>`. */
function homeOf({ kind, file }: ConfigFile): string {
  const folder = dirname(resolve(file));
  return kind === 'translation' ? dirname(dirname(folder)) : folder;
}

function rankOf(folder: string, given: string): number {
  return ORIGINS.indexOf(originOf(folder, given));
}

function originOf(folder: string, given: string): (typeof ORIGINS)[number] {
  const parts = folder.split(sep);
  // The whole project may lie under a folder named `tests`, and its export is no default for that.
  const below = `/${relative(given, folder).split(sep).join('/')}/`;
  if (below.includes('/tests/')) return 'test';
  const stage =
    /\/config\/(install|optional)$/.exec(parts.join('/'))?.[1] ??
    /\/config\/(install|optional)\//.exec(below)?.[1];
  if (stage === 'install' || stage === 'optional') {
    const owner = parts.findLast((part) => ['profiles', 'modules', 'themes'].includes(part));
    return `${owner === 'profiles' ? 'profile' : 'module'} ${stage}`;
  }
  if (below.includes('/config/rewrite/')) return 'rewrite';
  if (/\/recipes\/([^/]+\/){1,2}config\//.test(below)) return 'recipe';
  return /\/profiles\/([^/]+\/){1,2}config\/sync\//.test(below) ? 'profile sync' : 'site';
}
