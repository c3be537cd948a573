import { setup, table } from '../../fixtures/setup.js';

export const SDL = `
type Query {
  task(id: ID!): Task
  tasks: [Task!]! @permission(all: ["read"]) @omitDenied
  report: String @permission(all: ["secret"])
}
type Mutation {
  closeTask(id: ID!, note: String): Boolean @customAccess(check: "edit", entity: "Task")
}
type Task @permission(all: ["view tasks"], entity: "Task") {
  id: ID!
  notes: String @customAccess(check: "isAuthor", entity: "Task")
}`;

export const inProject = (id, project, ...roles) => ({
  id,
  roles: [],
  memberships: [{ type: 'project', id: project, roles }],
});

/** User 7 wrote task 1 and user 8 task 2, both in project 10. Task 3 is locked, and 4 is in project 20. */
export async function startProjects({ checks, entities, ...options } = {}, serve = setup) {
  const tasks = table([
    { id: 1, projectId: 10, authorId: 7, locked: false },
    { id: 2, projectId: 10, authorId: 8, locked: false },
    { id: 3, projectId: 10, authorId: 8, locked: true },
    { id: 4, projectId: 20, authorId: 8, locked: false },
  ]);
  const projects = table([
    { id: 10, name: 'Apollo' },
    { id: 20, name: 'Gemini' },
  ]);
  const server = await serve({
    sdl: SDL,
    resolvers: {
      Query: {
        task: (_, { id }) => tasks.rows.find((row) => row.id == id),
        tasks: () => tasks.rows,
      },
      Mutation: { closeTask: () => true },
    },
    permissions: { 'view tasks': 'View', 'edit own tasks': 'Own', 'edit any task': 'Any' },
    roles: [
      { id: 'editor', permissions: ['view tasks', 'edit any task'] },
      { id: 'viewer', groupType: 'project', permissions: ['view tasks'] },
      { id: 'developer', groupType: 'project', permissions: ['view tasks', 'edit own tasks'] },
      { id: 'maintainer', groupType: 'project', permissions: ['view tasks', 'edit any task'] },
    ],
    entities: {
      Task: {
        ...tasks.entity,
        properties: { id: 'integer', projectId: 'integer', authorId: 'integer', locked: 'boolean' },
        relations: { project: { entity: 'Project', key: 'projectId' } },
        in: 'project',
        ...entities?.Task,
      },
      Project: {
        ...projects.entity,
        properties: { id: 'integer', name: 'string' },
        group: 'project',
      },
    },
    checks: {
      edit: {
        where: ({ account }) => ({
          OR: [
            { HAS: 'edit any task' },
            { HAS: 'edit own tasks', authorId: account.id, locked: false },
          ],
        }),
      },
      isAuthor: ({ account, entity }) => String(entity.authorId) === account.id,
      ...checks,
    },
    ...options,
  });
  return { ...server, tasks, projects };
}
