import { resolve, sep } from 'node:path';
import { type ConfigFile, type FoundFiles, isRoleFile } from './findConfigFiles.js';
import { isDefault } from './overriddenDefaults.js';

/**
 * A store beneath a config folder has a copy of each role that seeded it. Read as configuration,
 * those would define each role twice, and stop every start-up but the first.
 */
export function withoutStoredCopies(listing: FoundFiles, store: string | undefined): FoundFiles {
  if (store === undefined) return listing;
  const isStored = ({ file }: ConfigFile): boolean => resolve(file).startsWith(store + sep);
  const seeds = new Set(
    listing.files.flatMap((found) =>
      found.kind === 'role' && !isStored(found) && !isDefault(found, listing.folder)
        ? found.id
        : [],
    ),
  );
  const isCopy = (found: ConfigFile): boolean =>
    isRoleFile(found) && seeds.has(found.id) && isStored(found);
  return { ...listing, files: listing.files.filter((found) => !isCopy(found)) };
}
