import { setup, table } from '../fixtures/setup.js';

export const EDIT = '@customAccess(check: "edit", entity: "Task")';
export const VIEW = '@customAccess(check: "view", entity: "Task")';

export const mine = { where: ({ account }) => ({ authorId: account.id }) };

/** Tasks in projects of organisations. Users 1 and 2 wrote some, and task 4 has no author or project. */
export function tracker({ sdl = '', rules = VIEW, checks, entities, resolvers, ...options } = {}) {
  const tasks = table([
    { id: 1, projectId: 1, authorId: 1, locked: false },
    { id: 2, projectId: 1, authorId: 1, locked: true },
    { id: 3, projectId: 2, authorId: 2, locked: false },
    { id: 4, projectId: null, authorId: null, locked: false },
  ]);
  const projects = table([
    { id: 1, orgId: 'a' },
    { id: 2, orgId: 'b' },
  ]);
  const orgs = table([
    { id: 'a', plan: 'pro' },
    { id: 'b', plan: 'free' },
  ]);
  const members = { rows: [{ id: 1, projectId: 2, userId: 1 }], batches: [] };
  const loadMembers = async (ids) => {
    members.batches.push(ids);
    return members.rows.filter(({ projectId }) => ids.includes(String(projectId)));
  };
  return {
    tables: { tasks, projects, orgs, members },
    sdl: `type Query { tasks: [Task!]! @public @omitDenied } type Task ${rules} { id: Int! } ${sdl}`,
    resolvers: { ...resolvers, Query: { tasks: () => tasks.rows, ...resolvers?.Query } },
    entities: {
      Task: {
        ...tasks.entity,
        properties: { id: 'integer', projectId: 'integer', authorId: 'integer', locked: 'boolean' },
        relations: { project: { entity: 'Project', key: 'projectId' } },
        ...entities?.Task,
      },
      Project: {
        ...projects.entity,
        properties: { id: 'integer', orgId: 'string' },
        relations: {
          org: { entity: 'Org', key: 'orgId' },
          members: { entity: 'Member', foreignKey: 'projectId', load: loadMembers },
        },
      },
      Org: { ...orgs.entity, properties: { id: 'string', plan: { enum: ['free', 'pro'] } } },
      Member: { load: () => [], properties: { projectId: 'integer', userId: 'integer' } },
    },
    checks: { view: mine, ...checks },
    ...options,
  };
}

export const idsIn = ({ data }) => data?.tasks.map(({ id }) => id);

/** The tracker on a server. `seenBy` gives the ids of the tasks that a caller gets. */
export async function startTracker(options, serve = setup) {
  const { tables, ...app } = tracker(options);
  const server = await serve(app);
  const seenBy = async (user, ...rest) =>
    idsIn(await server.run('{ tasks { id } }', user, ...rest));
  return { ...server, ...tables, seenBy };
}
