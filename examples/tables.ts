import { boolean, integer, pgTableCreator, serial, text } from 'drizzle-orm/pg-core';

// The prefix keeps them apart from your own tables. `setup.sql` creates them.
const table = pgTableCreator((name) => `fieldgate_example_${name}`);

export const orgs = table('orgs', {
  id: serial().primaryKey(),
  name: text().notNull(),
});

export const projects = table('projects', {
  id: serial().primaryKey(),
  orgId: integer('org_id').notNull(),
  name: text().notNull(),
  archived: boolean().notNull().default(false),
});

export const taskTypes = table('task_types', {
  id: text().primaryKey(),
  label: text().notNull(),
});

export const tasks = table('tasks', {
  id: serial().primaryKey(),
  projectId: integer('project_id').notNull(),
  type: text().notNull(),
  title: text().notNull(),
  authorId: text('author_id').notNull(),
  flags: integer().notNull().default(0),
  notes: text(),
});

export const memberships = table('memberships', {
  userId: text('user_id').notNull(),
  type: text('group_type').notNull(),
  id: integer('group_id').notNull(),
  roles: text().array().notNull(),
});

export type OrgRow = typeof orgs.$inferSelect;
export type ProjectRow = typeof projects.$inferSelect;
export type TaskRow = typeof tasks.$inferSelect;
