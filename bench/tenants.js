const tableOf = (length, rest) => Array.from({ length }, (_, id) => ({ id, ...rest(id) }));

/** 1,000 tasks in 50 projects of 5 organisations. Neighbours are in different projects. */
const TABLES = {
  Task: tableOf(1000, (id) => ({ projectId: id % 50 })),
  Project: tableOf(50, (id) => ({ orgId: id % 5 })),
  Org: tableOf(5, () => ({})),
};

export const VIEW_TASKS = '@permission(all: ["view tasks"], entity: "Task")';

/** The options of `createAccess`. `loaderOf` gives the `load` of an entity type. */
export const tenantOptions = (loaderOf) => ({
  permissions: { 'view tasks': 'View tasks' },
  roles: [
    { id: 'contributor', groupType: 'project', permissions: ['view tasks'] },
    { id: 'auditor', groupType: 'org', permissions: ['view tasks'] },
  ],
  entities: {
    Task: {
      load: loaderOf('Task'),
      maxAge: 3600,
      properties: { id: 'integer', projectId: 'integer' },
      relations: { project: { entity: 'Project', key: 'projectId' } },
      in: 'project',
    },
    Project: {
      load: loaderOf('Project'),
      maxAge: 3600,
      properties: { id: 'integer', orgId: 'integer' },
      relations: { org: { entity: 'Org', key: 'orgId' } },
      group: 'project',
      in: 'org',
    },
    Org: { load: loaderOf('Org'), maxAge: 3600, properties: { id: 'integer' }, group: 'org' },
  },
});

/** The same, on the tables above. `sizes` gets the size of each batch that is loaded. */
export function tenantsInMemory() {
  const sizes = { Task: [], Project: [], Org: [] };
  const loaderOf = (entity) => async (ids) => {
    sizes[entity].push(ids.length);
    return ids.map((id) => ({ ...TABLES[entity][id] }));
  };
  return { sizes, options: tenantOptions(loaderOf) };
}

export const inProject = (id) => ({ type: 'project', id, roles: ['contributor'] });
const inOrg = (id) => ({ type: 'org', id, roles: ['auditor'] });

/** Opens 400 tasks through two organisations, and the other 600 through their 30 projects. */
const EVERYWHERE = [
  ...[0, 1].map(inOrg),
  ...TABLES.Project.filter(({ orgId }) => orgId > 1).map(({ id }) => inProject(id)),
];
const ELSEWHERE = [inOrg(5), inProject(50)];

/** A context whose user may see every task, unless the request has `x-stranger`. */
export function asMember({ isNew = false } = {}) {
  let count = 0;
  return ({ request }) => {
    const memberships = request.headers.has('x-stranger') ? ELSEWHERE : EVERYWHERE;
    if (!isNew) return { user: { id: 'me', roles: [], memberships } };
    // One more project, with no tasks, so that nothing kept for a list of memberships can serve.
    const own = inProject(100 + ++count);
    return { user: { id: `newcomer ${count}`, roles: [], memberships: [...memberships, own] } };
  };
}
