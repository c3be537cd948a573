import { expect } from 'vitest';
import { brief } from '../../fixtures/setup.js';
import { MOVES } from './application.js';
import { Evaluator } from './Evaluator.js';
import { FACETS, PERMISSIONS } from './policy.js';
import { idsToAsk, makeKey, spell } from './world.js';

const ROOT = { id: 'root', roles: ['root'] };

function move({ world, tables }, { entity, key }, row, to) {
  row[key] = to;
  return tables.write(entity, world.rows[entity]);
}

/** A row and its new key. If some tries find one, the move changes what the user holds. */
function chooseMove(random, { world, roles, user, entity }, way, makeTo) {
  const evaluator = new Evaluator(world, roles, user);
  const allHeld = () => JSON.stringify(world.rows[entity].map((row) => evaluator.held(entity, row)));
  const before = allHeld();
  const tries = random.list(20, 20, () => [random.pick(world.rows[way.entity]), makeTo()]);
  function matters([row, to]) {
    const from = row[way.key];
    row[way.key] = to;
    const after = allHeld();
    row[way.key] = from;
    return after !== before;
  }
  return tries.find(matters) ?? tries[0];
}

/** What may happen between two rounds of questions. Each is done to the server and to the evaluator's data. */
export const CHANGES = {
  async 'a move with an invalidation'(random, story) {
    for (const way of MOVES) {
      const [row, to] = chooseMove(random, story, way, () => makeKey(random, story.world, way.to));
      await move(story, way, row, to);
      await story.app.access.invalidate([`${way.entity}:${row.id}`]);
    }
  },

  async 'a move by a mutation'(random, story) {
    const { app, world, roles, user } = story;
    const server = random.pick(Object.values(app.servers));
    for (const way of MOVES) {
      const [row, to] = chooseMove(random, story, way, () => random.pick(idsToAsk(world, way.to)));
      const written = (entity, id) =>
        JSON.stringify(String(spell(random, world.kinds[entity], id)));
      const query = `mutation { moved: ${way.key}(id: ${written(way.entity, row.id)}, to: ${written(way.to, to)}) }`;
      // If the user may not, an admin does it.
      for (const caller of [user, ROOT]) {
        const evaluator = new Evaluator(world, roles, caller);
        const isAllowed =
          evaluator.passes(way.entity, row.id, { all: ['edit'] }) &&
          evaluator.passes(way.to, to, { all: ['share'] });
        let hasRun = false;
        app.onMove = () => ((hasRun = true), move(story, way, row, to));
        expect({ ...brief(await server(query, caller)), hasRun }, query).toEqual(
          isAllowed
            ? { data: { moved: true }, hasRun: true }
            : { data: { moved: null }, errors: ['FORBIDDEN moved'], hasRun: false },
        );
        if (isAllowed) break;
      }
    }
  },

  async 'a change of grants'(random, { app, roles, user }) {
    const open = roles.filter(({ isAdmin }) => !isAdmin);
    const listed = open.filter(
      ({ id, groupType }) => groupType && user.memberships.some((each) => each.roles.includes(id)),
    );
    for (const role of [random.pick(open), random.pick(listed.length > 0 ? listed : open)]) {
      const name = random.pick(PERMISSIONS);
      const has = role.permissions.includes(name);
      role.permissions = has
        ? role.permissions.filter((each) => each !== name)
        : [...role.permissions, name];
      await app.access.roles[has ? 'revoke' : 'grant'](role.id, [name]);
    }
  },

  'a change of memberships, in place'(random, { world, roles, user }) {
    const [first, ...others] = FACETS.memberships(random, world, roles);
    if (random.chance(50)) Object.assign(user.memberships[0], first);
    else user.memberships.splice(0, 2, first, ...others);
  },
};

/** The same user but for one thing, such as a token's ceiling or one membership's roles. */
export function variantOf(random, { world, roles, user }) {
  const each = (change) => ({
    memberships: user.memberships.map((one) => ({ ...one, ...change(one) })),
  });
  const names = () => random.shuffle(PERMISSIONS).slice(0, 1 + random.below(2));
  const difference = random.pick([
    () => ({ memberships: FACETS.memberships(random, world, roles) }),
    () => ({ memberships: random.pick([undefined, []]) }),
    () => each(({ type }) => ({ type: type === 'org' ? 'project' : 'org' })),
    () => each(({ type }) => ({ roles: random.pick([[], [`${type}-owner`]]) })),
    () => each(() => ({ extraPermissions: names() })),
    () => ({ roles: FACETS.roles(random, world, roles) }),
    () => ({ onlyPermissions: user.onlyPermissions ? undefined : names() }),
    () => ({ onlyPermissions: names() }),
    () => ({ extraPermissions: names() }),
  ]);
  return { ...user, ...difference() };
}

/** The same user, with or without the site role that grants nothing but an insider's or outsider's roles. */
export function withOtherStanding({ roles, ...user }) {
  const others = roles.filter((id) => id !== 'partner');
  return { ...user, roles: others.length < roles.length ? others : [...roles, 'partner'] };
}
