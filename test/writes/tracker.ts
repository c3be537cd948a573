import { setup, table } from '../fixtures/setup.js';

export const OWN = 'check: "own", entity: "Task"';
export const INPUTS = `
input NewTask { id: ID projectId: ID authorId: ID locked: Boolean title: String }
input Patch { id: ID projectId: ID authorId: ID locked: Boolean title: String }`;

const member = (id, role) => ({ type: 'project', id, roles: [role] });
/** Ann may add tasks to projects 10 and 11, and only view 20. She wrote tasks 1 and 2, and Bo task 3. */
export const ann = {
  id: 'ann',
  roles: [],
  memberships: [member(10, 'dev'), member(11, 'dev'), member(20, 'guest')],
};

/** `mutations` are fields of the mutation type. Each resolver only records that it ran. */
export async function startTracker(
  mutations,
  { inputs = INPUTS, task, project, checks, ...options } = {},
  serve = setup,
) {
  const tasks = table([
    { id: 1, projectId: 10, authorId: 'ann', locked: false, title: 'a', note: 'n' },
    { id: 2, projectId: 10, authorId: 'ann', locked: false, title: 'b', note: 'n' },
    { id: 3, projectId: 10, authorId: 'bo', locked: false, title: 'c', note: 'n' },
  ]);
  const projects = table([10, 11, 20].map((id) => ({ id })));
  const ran = [];
  const names = [...mutations.matchAll(/(\w+)\([^)]*\): Boolean/g)].map(([, name]) => name);
  const loadTasks = (ids) => tasks.rows.filter((row) => ids.includes(String(row.projectId)));
  const server = await serve({
    sdl: `type Query { a: Int @public } type Mutation { ${mutations} } ${inputs}`,
    resolvers: {
      Mutation: Object.fromEntries(names.map((name) => [name, () => Boolean(ran.push(name))])),
    },
    permissions: { add: 'Add tasks', lock: 'Lock tasks' },
    roles: [
      { id: 'adder', permissions: ['add'] },
      { id: 'dev', groupType: 'project', permissions: ['read', 'add'] },
      { id: 'lead', groupType: 'project', permissions: ['read', 'add', 'lock'] },
      { id: 'guest', groupType: 'project', permissions: ['read'] },
    ],
    entities: {
      Task: {
        ...tasks.entity,
        properties: {
          id: 'integer',
          projectId: 'integer',
          authorId: 'string',
          locked: 'boolean',
          title: 'string',
        },
        relations: { project: { entity: 'Project', key: 'projectId' } },
        in: 'project',
        addPermission: 'add',
        ...task,
      },
      Project: {
        ...projects.entity,
        properties: { id: 'integer' },
        relations: { tasks: { entity: 'Task', foreignKey: 'projectId', load: loadTasks } },
        group: 'project',
        ...project,
      },
    },
    checks: { own: { where: ({ account }) => ({ authorId: account.id }) }, ...checks },
    ...options,
  });

  /** Whether a call runs. If it does not, it must have been denied. */
  async function allows(call, user = ann) {
    const before = ran.length;
    const { errors } = await server.run(`mutation { ${call} }`, user);
    if (ran.length > before) return true;
    if (errors.length === 1 && /^(FORBIDDEN|UNAUTHENTICATED) /.test(errors[0])) return false;
    throw new Error(`${errors} ${server.logs}`);
  }
  /** By call, whether it runs. */
  async function outcomes(expected, user) {
    const found = {};
    for (const call of Object.keys(expected)) found[call] = await allows(call, user);
    return found;
  }
  return { ...server, tasks, projects, allows, outcomes };
}
