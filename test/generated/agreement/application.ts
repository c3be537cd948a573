import { AccessResult } from 'fieldgate';
import { createTester } from 'fieldgate/testing';
import { execute, parse } from 'graphql';
import { admin, setup, table } from '../../fixtures/setup.js';
import { generateRules, spell } from './rules.js';

const ORGS = [
  { id: 1, plan: 'pro' },
  { id: 2, plan: 'free' },
];
export const TASKS = [
  { id: 1, orgId: 1, ownerId: 'alice', level: 1, parentId: null },
  { id: 2, orgId: 1, ownerId: 'bob', level: 2, parentId: 1 },
  { id: 3, orgId: 2, ownerId: 'alice', level: 3, parentId: 2 },
  { id: 4, orgId: 2, ownerId: 'bob', level: 1, parentId: 9 },
  { id: 5, orgId: null, ownerId: null, level: 4, parentId: null },
];
export const STORED = TASKS.map(({ id }) => id);
/** No task has the last of these. */
export const IDS = [...STORED, 9];

const CHECKS = {
  own: { where: ({ account }) => ({ ownerId: account.id }) },
  notOwn: { where: ({ account }) => ({ ownerId: { not: account.id } }) },
  low: { where: ({ params }) => ({ level: { lt: params.below } }) },
  inProOrg: { where: () => ({ org: { is: { plan: 'pro' } } }) },
  writerOrOwn: { where: ({ account }) => ({ OR: [{ HAS: 'write' }, { ownerId: account.id }] }) },
  lateOwn: { where: async ({ account }) => ({ ownerId: account.id }) },
  ifSecret: { where: ({ account }) => account.hasPermission('secret') },
  odd: ({ entity }) => entity.level % 2 === 1,
  lateMine: async ({ account, entity }) => entity.ownerId === account.id,
  veto: ({ entity }) => (entity.level === 1 ? AccessResult.forbidden() : entity.level === 2),
  holdsRead: ({ entity, holds }) => holds('read', 'Task', entity.id),
  notBob: ({ account }) => (account.id === 'bob' ? AccessResult.forbidden() : !account.isAnonymous),
};

/** Runs a filter's condition on one row. It shares no code with the library. */
export function matches(condition, row) {
  if (typeof condition === 'boolean') return condition;
  const value = row[condition.property];
  switch (condition.kind) {
    case 'and':
      return condition.conditions.every((part) => matches(part, row));
    case 'or':
      return condition.conditions.some((part) => matches(part, row));
    case 'not':
      return !matches(condition.condition, row);
    case 'null':
      return value === null;
    case 'in':
      return condition.values.includes(value);
    case 'order': {
      const bound = condition.value;
      const orders = { lt: value < bound, lte: value <= bound, gt: value > bound };
      return value !== null && (orders[condition.order] ?? value >= bound);
    }
    case 'related':
      return ORGS.some((org) => org.id === row.orgId && matches(condition.condition, org));
    default:
      throw new Error(`Unknown kind of condition: ${condition.kind}`);
  }
}

export function generateUser(random) {
  if (random.chance(16)) return random.pick([null, admin]);
  return {
    id: random.pick(['alice', 'bob']),
    roles: random.shuffle(['read', 'write', 'secret']).slice(0, random.pick([0, 1, 1, 1, 2])),
    memberships: ORGS.filter(() => random.chance(50)).map(({ id }) => ({
      type: 'org',
      id,
      roles: [random.pick(['guest', 'lead', 'owner'])],
    })),
  };
}

/**
 * The ways to a write. Each has a twin at the root, `<name>Edit` and `<name>Remove`, with the rules of
 * its entrances and then its own. `path` gives the fields that lead to the namespace.
 */
export const ROUTES = {
  object: { type: 'TaskOps', operation: 'mutation', path: (id) => [`task(id: ${id})`] },
  primed: { type: 'TaskOps', operation: 'query', path: (id) => [`look(id: ${id})`] },
  nested: { type: 'InnerOps', operation: 'mutation', path: (id) => [`task(id: ${id})`, 'inner'] },
  primedNested: { type: 'InnerOps', operation: 'query', path: (id) => [`look(id: ${id})`, 'inner'] },
  flat: { type: 'FlatOps', operation: 'mutation', path: () => ['tasks'], takesId: true },
};

function generateAllRules(random) {
  const sometimesOther = () => (random.chance(25) ? { rows: ['main', 'main', 'other'] } : {});
  const entrance = () => generateRules(random, 0, 1, random.chance(25) ? { rows: [] } : {});
  const [task, look, inner] = [entrance(), entrance(), entrance()];
  const tasks = generateRules(random, 0, 1, { rows: [] });
  const write = generateRules(random, 0, 1, sometimesOther());
  return {
    type: generateRules(random, 0, 1, sometimesOther()),
    note: generateRules(random, 1, 2, sometimesOther()),
    pick: generateRules(random, 1, 2, { ...sometimesOther(), mayBeOptional: true }),
    many: generateRules(random, 1, 2, { mayBeOptional: true }),
    entrances: { task, look, inner, tasks },
    write,
    twins: {
      object: [...task, ...write],
      primed: [...look, ...write],
      nested: [...task, ...inner, ...write],
      primedNested: [...look, ...inner, ...write],
      flat: [...tasks, ...write],
    },
  };
}

function sdlOf({ type, note, pick, many, entrances, write, twins }) {
  const byArgument = (rules) => spell(rules, { main: 'idArg: "id"', other: 'idArg: "other"' });
  const byObject = (rules) => spell(rules, { main: 'idField: "id"', other: 'idArg: "other"' });
  const onTask = (rules) => spell(rules, { main: 'idField: "id"', other: 'idField: "parentId"' });
  const writes = (names, args, rules) =>
    names
      .map((name) => `${name}(${args}): Task @public ${rules} @invalidates(entity: "Task")`)
      .join('\n');
  const own = ['edit', 'remove'];
  const buttons = [
    'Query.pick',
    ...Object.keys(twins).map((name) => `Mutation.${name}Edit`),
    ...['TaskOps', 'InnerOps', 'FlatOps'].map((name) => `${name}.edit`),
  ];
  return `
    type Query {
      scope: Boolean @public
      buttons: [Buttons!]! @public
      task(id: ID!): Task @public
      pick(id: ID, other: ID): Boolean @public ${byArgument(pick)}
      many(ids: [ID!]!): Boolean @public ${spell(many, { main: 'idArg: "ids"' })}
      look(id: ID!): TaskOps @public ${byArgument(entrances.look)}
    }
    type Mutation {
      task(id: ID!): TaskOps @public ${byArgument(entrances.task)}
      tasks: FlatOps @public ${byArgument(entrances.tasks)}
      ${Object.entries(twins)
        .map(([name, rules]) =>
          writes([`${name}Edit`, `${name}Remove`], 'id: ID!, other: ID', byArgument(rules)),
        )
        .join('\n')}
    }
    type TaskOps {
      inner: InnerOps @public ${byObject(entrances.inner)}
      ${writes(own, 'other: ID', byObject(write))}
    }
    type InnerOps { ${writes(own, 'other: ID', byObject(write))} }
    type FlatOps { ${writes(own, 'id: ID!, other: ID', byArgument(write))} }
    type Task ${onTask(type)} { id: Int, level: Int, note: Boolean ${onTask(note)} }
    type Buttons {
      id: ID!
      ${buttons.map((field) => `${field.replace('.', '_')}: Boolean @can(field: "${field}")`).join('\n')}
    }`;
}

export async function createApplication(random) {
  const rules = generateAllRules(random);
  const sdl = sdlOf(rules);
  const maxAge = random.pick([0, 300]);
  const orgs = table(ORGS, { properties: { id: 'integer', plan: 'string' }, group: 'org', maxAge });
  const tasks = table(structuredClone(TASKS), {
    properties: { id: 'integer', orgId: 'integer', ownerId: 'string', level: 'integer' },
    relations: { org: { entity: 'Org', key: 'orgId' } },
    in: 'org',
    maxAge,
  });
  const find = (id) => tasks.rows.find((row) => row.id === Number(id));

  const write =
    (name, change) =>
    (object, args, { writes, isDry }) => {
      const id = Number(args.id ?? object.id);
      writes.push([name, id]);
      const row = find(id);
      if (row && !isDry) change(row);
      return row && { ...row };
    };
  const edit = write('edit', (row) =>
    Object.assign(row, { ownerId: row.ownerId === 'bob' ? 'alice' : 'bob', level: row.level + 1 }),
  );
  const remove = write('remove', (row) => tasks.rows.splice(tasks.rows.indexOf(row), 1));

  const { access, schema, logs } = await setup({
    sdl,
    resolvers: {
      Query: {
        async scope(_root, _args, context, info) {
          context.answer = await context.ask(await access.scope(context, info));
        },
        buttons: () => IDS.map((id) => ({ id })),
        task: (_root, { id }) => find(id),
        pick: () => true,
        many: () => true,
        async look(_root, { id }, context, info) {
          const scope = await access.scope(context, info);
          const flattering = { orgId: 1, ownerId: context.user?.id ?? null, level: 1 };
          scope.prime('Task', [{ id: Number(id), ...flattering }]);
          return { id };
        },
      },
      Mutation: {
        task: (_root, { id }) => ({ id }),
        tasks: () => ({}),
        ...Object.fromEntries(
          Object.keys(ROUTES).flatMap((name) => [
            [`${name}Edit`, edit],
            [`${name}Remove`, remove],
          ]),
        ),
      },
      TaskOps: { edit, remove, inner: ({ id }) => ({ id }) },
      InnerOps: { edit, remove },
      FlatOps: { edit, remove },
      Task: { note: () => true },
    },
    roles: [
      { id: 'guest', groupType: 'org', permissions: ['read'] },
      { id: 'lead', groupType: 'org', permissions: ['write', 'secret'] },
      { id: 'owner', groupType: 'org', isAdmin: true },
    ],
    entities: { Org: orgs.entity, Task: tasks.entity },
    checks: CHECKS,
    ignore: ['needless-public'],
    guard: { mutationNamespaces: ['TaskOps', 'InnerOps', 'FlatOps'] },
  }).catch((cause) => {
    throw new Error(`The schema does not start:${sdl}`, { cause });
  });

  /** Gives the result and the writes that were made, and then takes those back. */
  async function run(query, user, more) {
    const context = { user, writes: [], ...more };
    const result = await execute({ schema, document: parse(query), contextValue: context });
    if (context.writes.length > 0 && !context.isDry) {
      tasks.rows.splice(0, Infinity, ...structuredClone(TASKS));
      await access.invalidate(IDS.map((id) => `Task:${id}`));
    }
    const { data, errors = [] } = result;
    const fault = errors.find(({ extensions }) => !/^(FORB|UNAUTH)/.test(extensions.code));
    if (fault) throw new Error(`${query} fails at ${fault.path}.`, { cause: fault });
    return { data, errors, writes: context.writes, answer: context.answer };
  }

  return {
    access,
    rules,
    sdl,
    logs,
    run,
    matrix: createTester(schema, access).matrix(),
    withScope: async (user, ask) => (await run('{ scope }', user, { ask })).answer,
  };
}
