import { PGlite } from '@electric-sql/pglite';
import { boolean, integer, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';

export const companies = pgTable('companies', {
  id: integer().primaryKey(),
  slug: text().notNull(),
  plan: text({ enum: ['FREE', 'PRO', 'ENTERPRISE', 'SPONSORED'] }).notNull(),
});
export const teams = pgTable('teams', {
  id: integer().primaryKey(),
  companyId: integer('company_id').notNull(),
  name: text().notNull(),
});
export const jobs = pgTable('jobs', {
  id: serial().primaryKey(),
  teamId: integer('team_id').notNull(),
  slug: text().notNull(),
  title: text().notNull(),
  isOpen: boolean('is_open').notNull().default(false),
  budget: integer(),
});
export const candidates = pgTable('candidates', {
  id: integer().primaryKey(),
  jobId: integer('job_id').notNull(),
  name: text().notNull(),
  stage: text({ enum: ['APPLIED', 'INTERVIEW', 'OFFER'] }).notNull(),
  salary: integer(),
  fraudScore: integer('fraud_score').notNull(),
});
export const reviews = pgTable('reviews', {
  id: integer().primaryKey(),
  candidateId: integer('candidate_id').notNull(),
  authorId: text('author_id').notNull(),
  isLead: boolean('is_lead').notNull(),
  text: text().notNull(),
});
export const people = pgTable('people', {
  id: text().primaryKey(),
  companyId: integer('company_id'),
  name: text().notNull(),
  email: text(),
});

export type CompanyRow = typeof companies.$inferSelect;
export type JobRow = typeof jobs.$inferSelect;
export type CandidateRow = typeof candidates.$inferSelect;
export type ReviewRow = typeof reviews.$inferSelect;

export const db = drizzle({ client: new PGlite() });

export async function resetRows(): Promise<void> {
  await db.$client.exec(`
    DROP TABLE IF EXISTS companies, teams, jobs, candidates, reviews, people;
    CREATE TABLE companies (id integer PRIMARY KEY, slug text UNIQUE, plan text);
    CREATE TABLE teams (id integer PRIMARY KEY, company_id integer, name text);
    CREATE TABLE jobs (id serial PRIMARY KEY, team_id integer, slug text, title text, is_open boolean DEFAULT false, budget integer);
    CREATE TABLE candidates (id integer PRIMARY KEY, job_id integer, name text, stage text, salary integer, fraud_score integer);
    CREATE TABLE reviews (id integer PRIMARY KEY, candidate_id integer, author_id text, is_lead boolean, text text);
    CREATE TABLE people (id text PRIMARY KEY, company_id integer, name text, email text);

    INSERT INTO companies VALUES (1, 'north', 'PRO'), (2, 'south', 'FREE');
    INSERT INTO teams VALUES (10, 1, 'Web'), (11, 1, 'Sales'), (20, 2, 'Kitchen');
    INSERT INTO jobs (team_id, slug, title, is_open, budget) VALUES
      (10, 'developer', 'Developer', true, 90), (11, 'head', 'Head of sales', false, 120),
      (20, 'head', 'Head cook', false, 60);
    INSERT INTO candidates VALUES
      (1, 3, 'A', 'APPLIED', 55, 4), (2, 1, 'B', 'INTERVIEW', 80, 1),
      (3, 1, 'C', 'INTERVIEW', 85, 3), (4, 2, 'D', 'APPLIED', 110, 2);
    INSERT INTO reviews VALUES
      (1, 2, 'interviewer', true, 'Strong'), (2, 2, 'manager', false, 'Agreed'),
      (3, 4, 'interviewer', false, 'Unsure');
    INSERT INTO people VALUES
      ('owner', 1, 'Owner', 'owner@north.example'), ('manager', 1, 'Manager', 'manager@north.example'),
      ('interviewer', 1, 'Interviewer', 'interviewer@north.example'), ('rival', 2, 'Rival', 'rival@south.example')`);
}
