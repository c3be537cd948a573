const one = (entity, key) => ({ entity, key });
const many = (entity, foreignKey) => ({ entity, foreignKey });

/** Each entity is a table of the same name, and no key is enforced. A task has two ways to an organisation. */
export const ENTITIES = {
  Org: { group: 'org', in: [], relations: { projects: many('Project', 'orgId') } },
  Project: {
    group: 'project',
    in: ['org'],
    relations: { org: one('Org', 'orgId'), tasks: many('Task', 'projectId') },
  },
  Task: {
    in: ['project', 'client'],
    relations: { project: one('Project', 'projectId'), client: one('Org', 'clientId') },
  },
};
export const NAMES = Object.keys(ENTITIES);
export const GROUPS = { org: 'Org', project: 'Project' };
export const USER_IDS = ['ann', 'bob'];

const COUNTS = { Org: 4, Project: 6, Task: 10 };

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
export function makeWorld(random, kinds, hasGaps) {
  const world = { kinds: { ...kinds, Task: 'integer' }, hasGaps, rows: {} };
  for (const entity of NAMES) {
    world.rows[entity] = IDS[world.kinds[entity]].slice(0, COUNTS[entity]).map((id) => {
      const row = { id, ownerId: random.pick([...USER_IDS, null]) };
      for (const { key, entity: above } of Object.values(ENTITIES[entity].relations))
        if (key) row[key] = makeKey(random, world, above, key === 'clientId' ? 60 : 10);
      return row;
    });
  }
  return world;
}
