import assert from 'node:assert/strict';
import { createMongoAbility, subject } from '@casl/ability';
import { makeExecutableSchema } from '@graphql-tools/schema';
import { accessTypeDefs, createAccess, protectSchema } from '../../dist/esm/index.js';
import { tenantOptions } from '../tenants.js';

const SDL = `
  type Query { version: Int @public }
  type Mutation { closeTask(id: ID!): Boolean @customAccess(check: "editTask", entity: "Task") }`;

const ROWS = {
  Task: { id: 1, projectId: 7, authorId: 7, locked: false },
  Project: { id: 7, orgId: 0 },
  Org: { id: 0 },
};

const [ANY, OWN] = ['edit any task', 'edit own tasks'];
const ROLES = [
  { id: 'developer', groupType: 'project', permissions: [OWN] },
  { id: 'maintainer', groupType: 'project', permissions: [ANY] },
  { id: 'manager', groupType: 'org', permissions: [ANY] },
];

/** A developer in 4 of 50 projects, and a maintainer in one. Every ninth user manages an organisation. */
const userOf = (id) => ({
  id,
  roles: [],
  memberships: [
    { type: 'org', id: id % 5, roles: id % 9 ? [] : ['manager'] },
    ...[0, 1, 2, 3, 4].map((n) => ({
      type: 'project',
      id: (id + n) % 50,
      roles: [n < 4 ? 'developer' : 'maintainer'],
    })),
  ],
});

async function fieldgate(loaderOf) {
  const { entities } = tenantOptions(loaderOf);
  Object.assign(entities.Task.properties, { authorId: 'integer', locked: 'boolean' });
  const where = ({ account }) => ({
    OR: [{ HAS: ANY }, { HAS: OWN, authorId: account.id, locked: false }],
  });
  const access = await createAccess({
    permissions: { [ANY]: 'Edit any task', [OWN]: 'Edit own tasks' },
    roles: ROLES,
    entities,
    checks: { editTask: { where } },
  });
  const schema = makeExecutableSchema({ typeDefs: [accessTypeDefs, SDL] });
  protectSchema(schema, access, { account: () => null });
  return (users) => access.whoCan(users, 'Mutation.closeTask', { args: { id: 1 } });
}

function casl(loaderOf) {
  const granted = new Map(ROLES.map(({ id, permissions }) => [id, permissions]));
  function abilityOf({ id, memberships }) {
    const rules = [];
    for (const [permission, type, key, rest] of [
      [ANY, 'org', 'orgId'],
      [ANY, 'project', 'projectId'],
      [OWN, 'project', 'projectId', { authorId: id, locked: false }],
    ]) {
      const grants = (role) => granted.get(role).includes(permission);
      const groups = memberships.filter((each) => each.type === type && each.roles.some(grants));
      if (groups.length === 0) continue;
      const conditions = { [key]: { $in: groups.map((group) => group.id) }, ...rest };
      rules.push({ action: 'edit', subject: 'Task', conditions });
    }
    return createMongoAbility(rules);
  }
  return async (users) => {
    const [task] = await loaderOf('Task')(['1']);
    const [{ orgId }] = await loaderOf('Project')([`${task.projectId}`]);
    const row = subject('Task', { ...task, orgId });
    return users.filter((user) => abilityOf(user).can('edit', row));
  };
}

/** Picks those of `count` users who may edit one task. Finds their ids, and the queries that it took. */
export default async function whoCan({ contender, count }) {
  let queries = [];
  const loaderOf = (entity) => async (ids) => {
    queries.push(`${entity} ${ids}`);
    return [{ ...ROWS[entity] }];
  };
  const pick = await { fieldgate, casl }[contender](loaderOf);
  async function ask(users) {
    queries = [];
    return { ids: (await pick(users)).map(({ id }) => id), queries };
  }
  const users = Array.from({ length: count }, (_, id) => userOf(id));

  // User 0 is allowed as the organisation's manager, so their answer needs every row.
  const [one, all] = [await ask(users.slice(0, 1)), await ask(users)];
  assert.deepEqual(all.queries, one.queries, 'All users take other queries than one.');
  assert.deepEqual(
    all.ids.filter((id) => id < 10),
    [0, 3, 7],
    'Only the manager, the maintainer and the author may edit.',
  );
  return { run: () => ask(users), findings: all };
}
