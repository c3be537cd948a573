import { PGlite } from '@electric-sql/pglite';
import { boolean, integer, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';

export const folders = pgTable('folders', {
  id: serial().primaryKey(),
  parentId: integer('parent_id'),
  /** Only a top folder has one, who owns all that lies below it. */
  ownerId: text('owner_id'),
  name: text().notNull(),
  inherits: boolean().notNull().default(true),
  binned: boolean().notNull().default(false),
});
export const files = pgTable('files', {
  id: serial().primaryKey(),
  folderId: integer('folder_id').notNull(),
  name: text().notNull(),
  binned: boolean().notNull().default(false),
});
export const shares = pgTable('shares', {
  id: serial().primaryKey(),
  folderId: integer('folder_id').notNull(),
  userId: text('user_id'),
  teamId: integer('team_id'),
  level: text({ enum: ['READ', 'WRITE'] }).notNull(),
});
export const links = pgTable('links', {
  id: serial().primaryKey(),
  folderId: integer('folder_id').notNull(),
  token: text().notNull(),
  expiresAt: timestamp('expires_at', { withTimezone: true }).notNull(),
});
export const teams = pgTable('teams', {
  id: integer().primaryKey(),
  parentId: integer('parent_id'),
});
export const members = pgTable('members', {
  id: serial().primaryKey(),
  teamId: integer('team_id').notNull(),
  userId: text('user_id').notNull(),
});

export type FolderRow = typeof folders.$inferSelect;
export type FileRow = typeof files.$inferSelect;

export const db = drizzle({ client: new PGlite() });

export async function resetRows(): Promise<void> {
  await db.$client.exec(`
    DROP TABLE IF EXISTS folders, files, shares, links, teams, members;
    CREATE TABLE folders (id serial PRIMARY KEY, parent_id integer, owner_id text, name text,
      inherits boolean NOT NULL DEFAULT true, binned boolean NOT NULL DEFAULT false);
    CREATE TABLE files (id serial PRIMARY KEY, folder_id integer, name text, binned boolean NOT NULL DEFAULT false);
    CREATE TABLE shares (id serial PRIMARY KEY, folder_id integer, user_id text, team_id integer, level text);
    CREATE TABLE links (id serial PRIMARY KEY, folder_id integer, token text UNIQUE, expires_at timestamptz);
    CREATE TABLE teams (id integer PRIMARY KEY, parent_id integer);
    CREATE TABLE members (id serial PRIMARY KEY, team_id integer, user_id text);

    INSERT INTO folders (parent_id, owner_id, name, inherits) VALUES
      (null, 'owner', 'Work', true), (1, null, 'Plans', true), (2, null, 'Drafts', true),
      (1, null, 'Pay', false), (4, null, 'Slips', true), (null, 'outsider', 'Home', true);
    INSERT INTO files (folder_id, name) VALUES
      (1, 'work'), (2, 'plan'), (3, 'draft'), (4, 'pay'), (5, 'slip'), (6, 'home');
    INSERT INTO teams VALUES (10, null), (11, 10), (12, 11);
    INSERT INTO members (team_id, user_id) VALUES (10, 'reader'), (12, 'writer');
    INSERT INTO shares (folder_id, user_id, team_id, level) VALUES
      (1, null, 10, 'READ'), (2, null, 11, 'WRITE'), (4, 'clerk', null, 'WRITE'), (3, 'guest', null, 'READ')`);
}
