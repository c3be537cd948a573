import { eq } from 'drizzle-orm';
import { toDrizzle } from 'fieldgate/drizzle';
import { GraphQLError } from 'graphql';
import { stateComputations } from './costlyState.js';
import type { TrackerAccess } from './createTrackerAccess.js';
import type { Resolvers } from './generated/types.js';
import type { Database } from './openDatabase.js';
import { ACCOUNTS } from './stories.js';
import { orgs, projects, type TaskRow, tasks, taskTypes } from './tables.js';
import { usersOf } from './tokens.js';

const TABLES = { Org: orgs, Project: projects, Task: tasks };

/** No resolver checks access: the schema's rules do that, and give each list its filter. */
export function createResolvers(db: Database, access: TrackerAccess): Resolvers {
  async function updateTask(id: number, values: Partial<TaskRow>): Promise<TaskRow | null> {
    const [task] = await db.update(tasks).set(values).where(eq(tasks.id, id)).returning();
    return task ?? null;
  }

  return {
    Query: {
      version: () => '1',
      welcome: () => 'Welcome to the Fieldgate example.',
      async settings() {
        const types = await db.select().from(taskTypes).orderBy(taskTypes.id);
        return { taskTypes: types.map(({ id }) => id) };
      },
      async projects(_root, { first, offset }, context, info) {
        assertPage(first, offset);
        const scope = await access.scope(context, info);
        const visible = toDrizzle(await scope.filter('Project'), TABLES, 'Project');
        const all = db.select().from(projects).where(visible).orderBy(projects.id);
        const rows = await all.limit(first).offset(offset);
        return { total: await db.$count(projects, visible), nodes: scope.prime('Project', rows) };
      },
      async tasks(_root, { first, offset }, context, info) {
        assertPage(first, offset);
        const scope = await access.scope(context, info);
        const visible = toDrizzle(await scope.filter('Task'), TABLES, 'Task');
        const all = db.select().from(tasks).where(visible).orderBy(tasks.id);
        const rows = await all.limit(first).offset(offset);
        // The guard still judges each row. Priming spares it a second query.
        return { total: await db.$count(tasks, visible), nodes: scope.prime('Task', rows) };
      },
      // The check on `Task` gets this same row, with no second query.
      task: async (_root, { id }, context, info) =>
        (await access.scope(context, info)).load('Task', id),
      luckyNumber: () => 7,
      async whyRename(_root, { account, taskId }) {
        const claims = Object.entries(ACCOUNTS).find(([name]) => name === account)?.[1];
        if (!claims) throw new GraphQLError(`There is no account "${account}".`);
        const [user] = await usersOf([claims], db);
        const scope = await access.scopeFor(user);
        return String(await scope.why('Mutation.renameTask', { id: taskId })).split('\n');
      },
    },
    Project: {
      org: async ({ orgId }, _args, context, info) =>
        (await access.scope(context, info)).load('Org', orgId),
    },
    Task: {
      project: async ({ projectId }, _args, context, info) =>
        (await access.scope(context, info)).load('Project', projectId),
      stateComputations: ({ id }) => stateComputations.get(id) ?? 0,
    },
    Mutation: {
      async createTask(_root, { projectId, type, title }, context, info) {
        if (!(await db.$count(taskTypes, eq(taskTypes.id, type)))) {
          throw new GraphQLError(`There is no task type "${type}".`);
        }
        const { account } = await access.scope(context, info);
        const values = { projectId, type, title, authorId: account.id };
        const [task] = await db.insert(tasks).values(values).returning();
        // No argument holds the new id, and "there is no such task" may have been cached.
        if (task) await access.invalidate([`Task:${task.id}`]);
        return task ?? null;
      },
      renameTask: (_root, { id, title }) => updateTask(id, { title }),
      moveTask: (_root, { id, projectId }) => updateTask(id, { projectId }),
      flagTask: (_root, { id, flags }) => updateTask(id, { flags }),
      async deleteTask(_root, { id }) {
        const [task] = await db.delete(tasks).where(eq(tasks.id, id)).returning();
        return task ?? null;
      },
    },
  };
}

function assertPage(first: number, offset: number): void {
  if (first < 0 || offset < 0) throw new GraphQLError('"first" and "offset" cannot be negative.');
}
