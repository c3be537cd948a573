import {
  type Access,
  type AccessOptions,
  AccessResult,
  createAccess,
  type PermissionDefinitions,
} from 'fieldgate';
import { costlyState } from './costlyState.js';
import { entitiesOf } from './entitiesOf.js';
import type { Database } from './openDatabase.js';
import { taskTypes } from './tables.js';

export type TrackerAccess = Access<ReturnType<typeof entitiesOf>>;

/** What the environment chooses. */
export type Deployment = Pick<
  AccessOptions,
  'config' | 'failOnNotices' | 'invalidation' | 'roleStore'
>;

export function createTrackerAccess(db: Database, deployment: Deployment): Promise<TrackerAccess> {
  return createAccess({
    ...deployment,
    permissionCallbacks: { taskTypePermissions: () => taskTypePermissions(db) },
    entities: entitiesOf(db),
    checks: {
      // Conditions, so the database can run them too.
      viewTask: {
        where: () => ({
          HAS: 'view tasks',
          OR: [{ HAS: 'view restricted tasks' }, { flags: { lt: 3 } }],
        }),
      },
      editTask: {
        where: ({ account }) => ({
          OR: [{ HAS: 'edit any task' }, { HAS: 'edit own tasks', authorId: account.id }],
        }),
      },
      openProject: { where: () => ({ archived: false }) },

      // Never reads the account's id, so users with equal roles and memberships share the decision.
      inspectTask({ entity, holds }) {
        const needed = costlyState(entity) === 'open' ? 'view tasks' : 'view restricted tasks';
        return holds(needed, 'Project', entity.projectId);
      },

      // `entity` is the task that the arguments describe.
      async createTask({ entity, load, holds }) {
        const project = await load('Project', entity.projectId);
        if (!project || project.archived) return AccessResult.neutral('The project is not open.');
        return holds(`create ${entity.type} tasks`, 'Project', project.id);
      },
      deleteTask: ({ entity, holds }) => holds(`delete ${entity.type} tasks`, 'Task', entity.id),

      // Loads nothing and declares nothing, so it is never cached.
      coinToss: ({ account }) => account.hasPermission('access content') && Math.random() < 0.5,
    },
  });
}

async function taskTypePermissions(db: Database): Promise<PermissionDefinitions> {
  const definitions: PermissionDefinitions = {};
  for (const { id, label } of await db.select().from(taskTypes)) {
    for (const verb of ['create', 'delete']) {
      definitions[`${verb} ${id} tasks`] = {
        title: `%type: ${verb} tasks`,
        titleArgs: { '%type': label },
        dependencies: { config: [`tracker.type.${id}`] },
      };
    }
  }
  return definitions;
}
