import { drizzleEntity } from 'fieldgate/drizzle';
import { db, files, folders, links, members, shares, teams } from './db.js';

export const entities = {
  Folder: drizzleEntity(db, folders, {
    maxAge: 300,
    exists: { binned: false },
    relations: {
      parent: { entity: 'Folder', key: 'parentId' },
      shares: { entity: 'Share', foreignKey: 'folderId', table: shares },
      links: { entity: 'Link', foreignKey: 'folderId', table: links },
    },
    writes: { top: ({ name }, { account }) => ({ name, parentId: null, ownerId: account.id }) },
  }),
  File: drizzleEntity(db, files, {
    maxAge: 300,
    exists: { binned: false },
    relations: { folder: { entity: 'Folder', key: 'folderId' } },
  }),
  BinnedFolder: drizzleEntity(db, folders, {
    exists: { binned: true },
    relations: { parent: { entity: 'Folder', key: 'parentId' } },
  }),
  BinnedFile: drizzleEntity(db, files, {
    exists: { binned: true },
    relations: { folder: { entity: 'Folder', key: 'folderId' } },
  }),
  Share: drizzleEntity(db, shares, {
    relations: {
      folder: { entity: 'Folder', key: 'folderId' },
      team: { entity: 'Team', key: 'teamId' },
    },
  }),
  Link: drizzleEntity(db, links, { relations: { folder: { entity: 'Folder', key: 'folderId' } } }),
  Team: drizzleEntity(db, teams, {
    relations: {
      subteams: { entity: 'Team', foreignKey: 'parentId', table: teams },
      members: { entity: 'Member', foreignKey: 'teamId', table: members },
    },
  }),
  Member: drizzleEntity(db, members),
};

export const tables = {
  Folder: folders,
  File: files,
  BinnedFolder: folders,
  BinnedFile: files,
  Share: shares,
  Link: links,
  Team: teams,
  Member: members,
};
