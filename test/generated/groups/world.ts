const one = (entity, key) => ({ entity, key });
const many = (entity, foreignKey) => ({ entity, foreignKey });

/**
 * Each entity is a table of the same name, and no key is enforced. A task has two ways to an organisation.
 * A listing shows a project or a task in another project, its host.
 */
export const ENTITIES = {
  Org: { group: 'org', relations: { projects: many('Project', 'orgId') } },
  Project: {
    group: 'project',
    relations: {
      org: one('Org', 'orgId'),
      parent: one('Project', 'parentId'),
      tasks: many('Task', 'projectId'),
      listings: many('Listing', 'projectId'),
    },
  },
  Task: {
    relations: {
      project: one('Project', 'projectId'),
      client: one('Org', 'clientId'),
      listings: many('Listing', 'taskId'),
    },
  },
  Listing: {
    relations: {
      host: one('Project', 'hostId'),
      project: one('Project', 'projectId'),
      task: one('Task', 'taskId'),
    },
  },
};

/** Each entity's `in`, where projects lie side by side, in one another, or in several others. Keys may make circles. */
export const LAYOUTS = [
  { Project: ['org'], Task: ['project', 'client'] },
  { Project: ['org', 'parent'], Task: ['project', 'client'] },
  { Project: ['org', 'parent', 'listings'], Task: ['project', 'listings'], Listing: ['host'] },
];

/** The entities that the schema has a type for. */
export const NAMES = ['Org', 'Project', 'Task'];

/** In a world with gaps, the rows of these that a certain user owns count as deleted. */
export const DELETED = { entities: ['Project', 'Listing'], ownerId: 'bin' };
export const hasBin = (world, entity) => world.hasGaps && DELETED.entities.includes(entity);
export const GROUPS = { org: 'Org', project: 'Project' };
export const USER_IDS = ['ann', 'bob'];

const COUNTS = { Org: 4, Project: 6, Task: 10, Listing: 6 };
const PERCENT_NULL = { clientId: 60, parentId: 35 };

/** Entities with one kind of id share these. No row has the last. */
const IDS = {
  integer: [7, 0, 1, 2, 3, 4, 5, 6, 8, 9, -7],
  string: ['a', 'A', '7', '07', 'a ', "o'b", 'ä'],
  uuid: [...'abcde1f'].map((digit) => `${digit.repeat(8)}-abcd-4ef0-8abc-${digit.repeat(12)}`),
};

/** Ways to write an id that name the same row. */
const SPELLINGS = {
  integer: [Number, String, BigInt, (id) => (id < 0 ? id : `0${id}`)],
  string: [String, (id) => (id === '7' ? 7 : id)],
  uuid: [String, (id) => id.toUpperCase()],
};

export const KINDS = Object.keys(IDS);
export const spell = (random, kind, id) => random.pick(SPELLINGS[kind])(id);
export const storedIds = ({ rows }, entity) => rows[entity].map(({ id }) => id);

/** The ids of an entity's rows. In a world with gaps, also one that no row has. */
export const idsToAsk = (world, entity) => [
  ...storedIds(world, entity),
  ...(world.hasGaps ? IDS[world.kinds[entity]].slice(-1) : []),
];

/** An entity's property types. */
export function propertiesOf({ kinds }, entity) {
  const keys = Object.values(ENTITIES[entity].relations).filter(({ key }) => key);
  return {
    id: kinds[entity],
    ownerId: 'string',
    ...Object.fromEntries(keys.map((link) => [link.key, kinds[link.entity]])),
  };
}

/** A key to a row of `entity`, which may be null or dangle. */
export function makeKey(random, world, entity, percentNull = 10) {
  return random.chance(percentNull) ? null : random.pick(idsToAsk(world, entity));
}

/** Nothing that rests on a missing row is cached, so the caches need worlds without gaps. */
export function makeWorld(random, kinds, hasGaps, ways) {
  const world = { kinds: { ...kinds, Task: 'integer', Listing: 'integer' }, hasGaps, ways, rows: {} };
  for (const [entity, count] of Object.entries(COUNTS))
    world.rows[entity] = IDS[world.kinds[entity]].slice(0, count).map((id) => ({ id }));
  for (const [entity, rows] of Object.entries(world.rows)) {
    for (const row of rows) {
      row.ownerId = random.pick([...USER_IDS, null]);
      for (const { key, entity: above } of Object.values(ENTITIES[entity].relations))
        if (key) row[key] = makeKey(random, world, above, PERCENT_NULL[key]);
    }
    if (hasBin(world, entity)) random.pick(rows).ownerId = DELETED.ownerId;
  }
  const [first, second] = random.shuffle(world.rows.Project);
  [first.parentId, second.parentId] = [second.id, first.id];
  return world;
}
