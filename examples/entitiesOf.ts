import { drizzleEntity } from 'fieldgate/drizzle';
import type { Database } from './openDatabase.js';
import { orgs, projects, tasks } from './tables.js';

/** A task is in a project, which is in an organisation. Users have roles in the last two. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the tables give it
export function entitiesOf(db: Database) {
  return {
    Org: drizzleEntity(db, orgs, { maxAge: 300, group: 'org' }),
    Project: drizzleEntity(db, projects, {
      maxAge: 300,
      relations: { org: { entity: 'Org', key: 'orgId' } },
      group: 'project',
      in: 'org',
    }),
    Task: drizzleEntity(db, tasks, {
      maxAge: 300,
      relations: { project: { entity: 'Project', key: 'projectId' } },
      in: 'project',
      addPermission: 'add tasks',
    }),
    // The same rows, never primed: a decision made from a primed row would not be cached.
    Inspection: drizzleEntity(db, tasks, { maxAge: 300, tags: ({ id }) => [`Task:${id}`] }),
  };
}
