// For a longer hunt: `PROPERTY_SCALE=20 PROPERTY_SEED=7 npx vitest run test/generated/groups`.
import { inspect } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { Random } from '../filters/Random.js';
import { SCALE, SEED, Tally, TIMEOUT } from '../rules/cases.js';
import { databasesWithMysql } from '../../fixtures/databases.js';
import { brief } from '../../fixtures/setup.js';
import { GUARDS, startApplication } from './application.js';
import { CHANGES, variantOf, withOtherStanding } from './changes.js';
import { Evaluator } from './Evaluator.js';
import { makeRoles, makeRules, makeUser, PERMISSIONS } from './policy.js';
import { questionsAbout, visibleRows } from './questions.js';
import { Tables } from './Tables.js';
import { idsToAsk, KINDS, LAYOUTS, makeWorld, NAMES, storedIds } from './world.js';

const STORIES = Math.ceil(3 * SCALE);
// PGlite is slower than a PostgreSQL server, so it only stands in for one.
const DATABASES = databasesWithMysql().filter(
  ({ name }, _index, all) => name !== 'PGlite' || !all.some((each) => each.name === 'PostgreSQL'),
);

/** A database gives rows in any order. */
function sorted(value) {
  if (Array.isArray(value)) return value.map((each) => JSON.stringify(each)).sort();
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, sorted(each)]));
}

/** For each set of rows that a filter or `holds` must give, whether it is neither empty nor everything. */
function selectivity({ world, roles, entity, questions }, user) {
  const evaluator = new Evaluator(world, roles, user);
  return ['filter', 'holds in the scope']
    .flatMap((name) => Object.values(questions[name].answer(evaluator)))
    .map(({ length }) => length > 0 && length < world.rows[entity].length);
}

/** Rows, roles, rules, and a user for whom each of the rules picks some rows. */
function makeStory(random, index) {
  // In half of them or more, an organisation and a project have the same id.
  const Org = KINDS[(index + Math.floor(index / STORIES)) % KINDS.length];
  const world = makeWorld(
    random,
    { Org, Project: random.chance(50) ? Org : random.pick(KINDS) },
    index % 2 === 1,
    // Each database starts with the last of them.
    LAYOUTS[(2 + (index % STORIES) * 2) % LAYOUTS.length],
  );
  const [roles, rules] = [makeRoles(random), makeRules(random)];
  const entity = random.pick(['Task', 'Task', 'Task', 'Project', 'Project', 'Org']);
  const questions = questionsAbout(world, rules, entity, random.pick(PERMISSIONS));
  const guard = GUARDS[Math.floor(index / 2) % GUARDS.length];
  const story = {
    world,
    roles,
    rules,
    entity,
    questions,
    guard,
    user: makeUser(random, world, roles),
  };
  return selectivity(story, story.user).every(Boolean) ? story : makeStory(random, index);
}

/** Asks everything, of both servers and of the subscription. Gives the kinds of case that it met. */
async function askAs(user, story, place) {
  const { world, roles, rules, questions, guard, app } = story;
  const evaluator = new Evaluator(world, roles, user);
  function compare(what, result, data) {
    const [actual, expected] = [sorted(brief(result)), sorted({ data })];
    if (JSON.stringify(actual) === JSON.stringify(expected)) return;
    const facts = inspect(
      { user, guard, rules, roles, world, logs: app.logs },
      { depth: null, compact: 5, breakLength: 160 },
    );
    expect(actual, `${what}, ${place}:\n${facts}\n`).toEqual(expected);
  }

  const kinds = [];
  for (const [name, { query, answer }] of Object.entries(questions)) {
    const data = answer(evaluator);
    const { executions } = app.counts;
    for (const [server, ask] of Object.entries(app.servers)) {
      const { checks } = app.counts;
      compare(`${name} on ${server}`, await ask(query, user), data);
      if (name === 'holds in a check' && server !== 'Yoga' && app.counts.checks === checks)
        kinds.push('cached check');
    }
    if (app.counts.executions === executions) kinds.push(`cached response: ${name}`);
  }
  compare('a site-wide rule', await app.servers['graphql-js']('{ siteWide }', user), {
    siteWide: evaluator.held().includes('view') || null,
  });
  compare('an event', await app.nextEvent(user), {
    changed: visibleRows(evaluator, rules, 'Task'),
  });
  return kinds;
}

/** Under each option of the guard, the user gets each entity's page, and edits the rows that they may. */
async function useEveryEntity({ world, roles, rules, user, app }, place) {
  const evaluator = new Evaluator(world, roles, user);
  for (const guard of GUARDS) {
    const ask = app.onYoga(guard);
    for (const entity of NAMES) {
      const what = `${entity} under ${inspect(guard)}, ${place}`;
      const page = await ask(`{ rows: page${entity} { id note canEdit } }`, user);
      const rows = visibleRows(evaluator, rules, entity, storedIds(world, entity));
      expect(sorted(brief(page)), `the page of ${what}`).toEqual(sorted({ data: { rows } }));

      const ids = idsToAsk(world, entity);
      const fields = ids.map((id, at) => `r${at}: edit${entity}(id: ${JSON.stringify(String(id))})`);
      const { data } = await ask(`mutation { ${fields.join(' ')} }`, user);
      expect(Object.values(data ?? {}), `the edits of ${what}`).toEqual(
        ids.map((id) => evaluator.passes(entity, id, rules[entity].edit) || null),
      );
    }
  }
}

it.each(DATABASES)(
  'every way to ask agrees with what the roles and memberships say, on $name',
  async ({ name, dialect, open }) => {
    const db = await open();
    onTestFinished(db.close);
    // Each database gets other stories.
    const first = STORIES * DATABASES.findIndex((each) => each.name === name);
    const random = new Random(SEED * 1000 + first);
    const [turns, sets] = [new Tally(), new Tally()];

    // MySQL runs the same SQL as MariaDB.
    const count = name === 'MySQL' ? Math.ceil(STORIES / 3) : STORIES;
    for (let index = first; index < first + count; index++) {
      const story = makeStory(random, index);
      const { world, roles, entity, user } = story;
      story.tables = await new Tables(db, dialect, world).create();
      const app = (story.app = await startApplication(story));
      for (const change of ['the start', ...random.shuffle(Object.keys(CHANGES))]) {
        await CHANGES[change]?.(random, story);
        const other = random.chance(35) ? null : makeUser(random, world, roles);
        // The user comes first and last, so whatever is kept for them meets each change and each variant.
        for (const caller of [
          user,
          variantOf(random, story),
          random.pick([other, variantOf(random, story), withOtherStanding(user)]),
          user,
        ]) {
          const place = `${entity} in story ${index} of seed ${SEED}, after ${change}`;
          turns.add(await askAs(caller, story, place));
          for (const isSelective of selectivity(story, caller))
            sets.add([isSelective && 'selective']);
        }
      }
      await useEveryEntity(story, `in story ${index} of seed ${SEED}`);
      await app.close();
      expect(app.logs).toEqual([]);
    }
    // One story is too few for shares, and what rests on a to-many relation is never cached.
    if (count < LAYOUTS.length) return;
    // A role reaches more rows where projects lie in one another.
    sets.expectShares({ selective: 0.4 });
    turns.expectShares({ 'cached check': 0.05, 'cached response: holds in the scope': 0.05 });
  },
  TIMEOUT,
);
