import { ENTITIES, GROUPS, idsToAsk, NAMES, spell, USER_IDS } from './world.js';

export const PERMISSIONS = ['view', 'edit', 'share'];
const SITE_ROLES = ['staff', 'partner', 'former'];

/** Stands for the caller's id in a condition. */
export const ME = '<me>';

const some = (random, list, percent) => list.filter(() => random.chance(percent));

/** Site roles grant little, so that groups decide most answers. */
export function makeRoles(random) {
  const role = (id, permissions, rest) => ({
    id,
    permissions,
    isAdmin: false,
    status: true,
    ...rest,
  });
  const inGroups = Object.keys(GROUPS).flatMap((groupType) => {
    const own = (name, percent, rest) =>
      role(`${groupType}-${name}`, some(random, PERMISSIONS, percent), {
        groupType,
        scope: 'individual',
        ...rest,
      });
    const scoped = (scope, globalRole) =>
      own(`${scope}-${globalRole}`, 35, {
        scope,
        globalRole,
        isAdmin: random.chance(8),
        status: random.chance(85),
      });
    return [
      own('guest', 50),
      own('lead', 75),
      own('for-partners', 60, {
        scope: random.pick(['insider', 'outsider']),
        globalRole: 'partner',
      }),
      own('owner', 0, { isAdmin: true }),
      own('retired', 100, { status: false, isAdmin: random.chance(50) }),
      ...some(random, ['authenticated', 'anonymous', ...SITE_ROLES], 40).map((site) =>
        scoped('insider', site),
      ),
      ...some(random, ['authenticated'], 20).map((site) => scoped('outsider', site)),
      ...some(random, ['anonymous', ...SITE_ROLES], 50).map((site) => scoped('outsider', site)),
    ];
  });
  return [
    role('anonymous', some(random, PERMISSIONS, 5)),
    role('authenticated', some(random, PERMISSIONS, 3)),
    role('staff', [random.pick(PERMISSIONS)]),
    role('partner', []),
    role('former', PERMISSIONS, { status: false }),
    role('root', [], { isAdmin: true }),
    ...inGroups,
  ];
}

function makeMembership(random, world, roles, type = random.pick(Object.keys(GROUPS)), id) {
  const entity = GROUPS[type];
  const fitting = roles.filter(
    ({ groupType, scope }) => groupType === type && scope === 'individual',
  );
  return {
    type,
    id: spell(random, world.kinds[entity], id ?? random.pick(idsToAsk(world, entity))),
    roles: [
      ...random.list(random.chance(75) ? 1 : 0, 1, () => random.pick(fitting).id),
      ...random.list(0, 1, () => random.pick([...roles, { id: 'unknown' }]).id),
    ],
    ...(random.chance(20) && { extraPermissions: [random.pick(PERMISSIONS), 'unknown'] }),
  };
}

/** Each makes one property of an account. */
export const FACETS = {
  memberships(random, world, roles) {
    const list = random.list(1, 4, () => makeMembership(random, world, roles));
    const { type } = list[0];
    const twice = random.pick(world.rows[GROUPS[type]]).id;
    if (random.chance(35))
      list.push(...random.list(2, 2, () => makeMembership(random, world, roles, type, twice)));
    if (random.chance(15)) list.push({ ...makeMembership(random, world, roles), type: 'team' });
    if (random.chance(15)) list.push({ ...makeMembership(random, world, roles), id: 'no such id' });
    return random.shuffle(list);
  },
  roles: (random, _world, roles) => [
    ...some(random, SITE_ROLES, 25),
    ...some(random, ['root'], 6),
    ...some(
      random,
      roles.filter(({ groupType }) => groupType),
      10,
    ).map(({ id }) => id),
  ],
  onlyPermissions: (random) =>
    random.chance(30) ? some(random, [...PERMISSIONS, 'unknown'], 70) : undefined,
  extraPermissions: (random) =>
    random.chance(20) ? [random.pick(PERMISSIONS), 'unknown'] : undefined,
};

export const makeUser = (random, world, roles) => ({
  id: random.pick(USER_IDS),
  ...Object.fromEntries(
    Object.entries(FACETS).map(([name, make]) => [name, make(random, world, roles)]),
  ),
});

function makeCondition(random, entity, depth) {
  const has = () => ({ HAS: random.pick(PERMISSIONS) });
  if (depth === 0) return has();
  const part = () => makeCondition(random, entity, depth - 1);
  function related() {
    const [name, link] = random.pick(Object.entries(ENTITIES[entity].relations));
    return {
      [name]: { [link.key ? 'is' : random.pick(['some', 'some', 'every'])]: makeCondition(random, link.entity, depth - 1) },
    };
  }
  return random.pick([
    related,
    related,
    () => ({ ...has(), ...related() }),
    () => ({ OR: [part(), { ...has(), ownerId: ME }] }),
    () => ({ AND: [part(), { NOT: { ownerId: ME } }] }),
    () => ({ OR: [part(), part()] }),
  ])();
}

/** `{ where }` or `{ all, any }`. */
function makeRule(random, entity) {
  if (random.chance(45)) return { where: makeCondition(random, entity, random.below(3)) };
  const [first, second, third] = random.shuffle(PERMISSIONS);
  return random.pick([
    { all: [first] },
    { all: [first, second] },
    { any: [first, second] },
    { all: [first], any: [second, third] },
  ]);
}

/** For each entity, the rules of its type, of its field `note`, and of the mutation that edits it. */
export const makeRules = (random) =>
  Object.fromEntries(
    NAMES.map((entity) => [
      entity,
      {
        type: makeRule(random, entity),
        note: makeRule(random, entity),
        edit: makeRule(random, entity),
      },
    ]),
  );
