import { setup, setupYoga, table } from '../support/setup.js';

export const GROUP_ROLES = [
  { id: 'lead', groupType: 'project', permissions: ['read', 'write'] },
  { id: 'guest', groupType: 'project', permissions: ['read'] },
  { id: 'auditor', groupType: 'org', permissions: ['read'] },
  { id: 'editor', groupType: 'org', permissions: ['write'] },
  { id: 'owner', groupType: 'org', isAdmin: true },
];

export const SDL = `
  type Query {
    tasks: [Task!]! @public @omitDenied
    task(id: ID!): Task
    project(id: ID!): Project
  }
  type Mutation {
    close(id: ID!): Boolean @permission(all: ["read", "write"], entity: "Task")
    dropProject(id: ID!): Project
      @permission(all: ["write"], entity: "Project") @invalidates(entity: "Project")
  }
  type Project @permission(all: ["read"], entity: "Project") { id: ID! }
  type Task @permission(all: ["read"], entity: "Task") {
    id: ID!
    canClose: Boolean! @can(field: "Mutation.close")
  }`;

/** A user with memberships written as `project 1 lead`. */
export const member = (...memberships) => ({
  id: 'u1',
  roles: [],
  memberships: memberships
    .map((text) => text.split(' '))
    .map(([type, id, ...roles]) => ({ type, id, roles })),
});

/** Two organisations and three projects. Task 4 has no project, and task 5 one that is gone. */
function world({ sdl = '', resolvers = {}, roles = [], ...options }) {
  const orgs = table([{ id: 1 }, { id: 2 }], { properties: { id: 'integer' }, group: 'org' });
  const projects = table(
    [1, 1, 2].map((orgId, index) => ({ id: index + 1, orgId })),
    {
      properties: { id: 'integer', orgId: 'integer' },
      relations: { org: { entity: 'Org', key: 'orgId' } },
      group: 'project',
      in: 'org',
    },
  );
  const tasks = table(
    [1, 2, 3, null, 99].map((projectId, index) => ({ id: index + 1, projectId, authorId: 'u1' })),
    {
      properties: { id: 'integer', projectId: 'integer', authorId: 'string' },
      relations: { project: { entity: 'Project', key: 'projectId' } },
      in: 'project',
    },
  );
  const config = {
    sdl: SDL + sdl,
    roles: [...GROUP_ROLES, ...roles],
    entities: { Org: orgs.entity, Project: projects.entity, Task: tasks.entity },
    resolvers: {
      ...resolvers,
      Query: {
        tasks: () => tasks.rows,
        task: (_, { id }) => ({ id }),
        project: (_, { id }) => ({ id }),
        ...resolvers.Query,
      },
      Mutation: {
        close: () => true,
        dropProject(_, { id }, { user }) {
          user.memberships.length = 0;
          return projects.rows.splice(
            projects.rows.findIndex((row) => row.id == id),
            1,
          )[0];
        },
        ...resolvers.Mutation,
      },
    },
    ...options,
  };
  return { config, orgs, projects, tasks };
}

async function start(server, options) {
  const { config, ...tables } = world(options);
  const started = await server(config);
  const seen = async (user) => {
    const { data, errors } = await started.run('{ tasks { id } }', user);
    return errors ?? data.tasks.map(({ id }) => Number(id));
  };
  return { ...started, ...tables, seen };
}

export const tenants = (options = {}) => start(setup, options);
export const tenantsOnYoga = (options = {}) => start(setupYoga, options);
