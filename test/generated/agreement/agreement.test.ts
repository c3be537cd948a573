// The guard decides a rule for one row. Filters and the matrix decide it without any. They must agree.
import { beforeAll, expect, it } from 'vitest';
import { Random } from '../filters/Random.js';
import { SCALE, SEED, Tally, TIMEOUT } from '../rules/cases.js';
import {
  createApplication,
  generateUser,
  IDS,
  matches,
  ROUTES,
  STORED,
  TASKS,
} from './application.js';

const APPLICATIONS = Math.ceil(60 * SCALE);
const CALLERS = 3;

const argumentsOf = (args) => {
  const given = Object.entries(args).filter(([, value]) => value !== undefined);
  const text = given.map(([name, value]) => `${name}: ${JSON.stringify(value)}`).join(', ');
  return text && `(${text})`;
};
const within = (path, inner) => path.reduceRight((text, field) => `${field} { ${text} }`, inner);
const forEach = (ids, field) => ids.map((id) => `n${id}: ${field(id)}`).join(' ');

/** The calls of `writes` on one row, through a namespace or at the root. */
function throughRoute({ path, takesId }, id, other, writes) {
  const args = argumentsOf({ id: takesId ? id : undefined, other });
  return within(path(id), writes.map((name, n) => `w${n}: ${name}${args} { id level }`).join(' '));
}
const twinOf = (route, write) => route + write[0].toUpperCase() + write.slice(1);

/** By coordinate, the ids that the guard lets through. A namespace's field may have several routes. */
async function askGuard({ run }, user, other) {
  const dryRun = async (operation, field) =>
    (await run(`${operation} { ${forEach(IDS, field)} }`, user, { isDry: true })).writes.map(
      ([, id]) => id,
    );
  const read = async (field) => (await run(`{ ${forEach(IDS, field)} }`, user)).data;
  const picked = await read((id) => `pick${argumentsOf({ id, other })}`);
  const seen = await read((id) => `task(id: ${id}) { note }`);
  const allowed = {
    'Query.pick': IDS.filter((id) => picked[`n${id}`]),
    Task: IDS.filter((id) => seen[`n${id}`]),
    'Task.note': IDS.filter((id) => seen[`n${id}`]?.note),
  };
  for (const [name, route] of Object.entries(ROUTES)) {
    const twin = twinOf(name, 'edit');
    const atRoot = (id) => `${twin}${argumentsOf({ id, other })} { id }`;
    allowed[`Mutation.${twin}`] = await dryRun('mutation', atRoot);
    const ran = await dryRun(route.operation, (id) => throughRoute(route, id, other, ['edit']));
    const coordinate = `${route.type}.edit`;
    allowed[coordinate] = IDS.filter((id) => ran.includes(id) || allowed[coordinate]?.includes(id));
  }
  return allowed;
}

/** The entries of all the rules that a coordinate rests on. */
function entriesAt({ type, note, pick, twins }, coordinate) {
  const routes = Object.keys(ROUTES).filter(
    (name) => coordinate === `Mutation.${name}Edit` || coordinate === `${ROUTES[name].type}.edit`,
  );
  const others = { Task: type, 'Task.note': [type, note], 'Query.pick': pick };
  return (others[coordinate] ?? routes.map((name) => twins[name])).flat(2);
}

const isOnTask = (coordinate) => /^Task\b/.test(coordinate);
const takesObject = (coordinate) => /^(Task|TaskOps|InnerOps)\b/.test(coordinate);
const spreadOf = (ids) => {
  const { length } = STORED.filter((id) => ids.includes(id));
  return length === 0 ? 'none' : length === STORED.length ? 'all' : 'some';
};

const turns = [];

beforeAll(async () => {
  const random = new Random(SEED);
  for (let count = 0; count < APPLICATIONS; count++) {
    const application = await createApplication(random);
    for (const user of random.list(CALLERS, CALLERS, () => generateUser(random))) {
      const where = `Application ${count} of seed ${SEED}, as ${JSON.stringify(user)}:${application.sdl}\n`;
      turns.push({ ...application, user, where, allowed: await askGuard(application, user) });
    }
  }
}, TIMEOUT);

/** Each test has choices of its own, so that it repeats when it runs alone. */
function forAllTurns(name, minimums, test) {
  it(name, { timeout: TIMEOUT }, async () => {
    const [random, tally] = [new Random(SEED + 1), new Tally()];
    for (const turn of turns) {
      await test(turn, tally, random);
      expect(turn.logs, turn.where).toEqual([]);
    }
    tally.expectShares(minimums);
  });
}

forAllTurns(
  'scope.can allows the rows that the guard does',
  { none: 0.1, some: 0.2, all: 0.1, 'some, in a namespace': 0.04, 'with a second id': 0.03 },
  async (turn, tally, random) => {
    const { rules, user, where, withScope } = turn;
    const other = rules.write.concat(rules.pick).flat().some(({ row }) => row === 'other')
      ? random.pick([undefined, ...IDS])
      : undefined;
    const allowed = other ? await askGuard(turn, user, other) : turn.allowed;
    for (const [coordinate, expected] of Object.entries(allowed)) {
      const ids = isOnTask(coordinate) ? STORED : IDS;
      const args = other && !isOnTask(coordinate) ? { other } : {};
      const answers = await withScope(user, ({ can }) =>
        Promise.all(
          ids.map((id) =>
            takesObject(coordinate) ? can(coordinate, args, id) : can(coordinate, { id, ...args }),
          ),
        ),
      );
      expect(
        ids.filter((_id, index) => answers[index].isAllowed()),
        `${where}${coordinate} with ${JSON.stringify(args)}`,
      ).toEqual(expected);
      tally.add([
        spreadOf(expected),
        /Ops/.test(coordinate) && `${spreadOf(expected)}, in a namespace`,
        args.other && 'with a second id',
      ]);
    }
  },
);

/** Whether the parts of a `why` add up, at every level, to what that level says. */
function addsUp({ kind, allowed, parts }) {
  const needed = parts.filter((part) => part.kind !== 'note');
  const sum = needed[kind === 'any' ? 'some' : 'every']((part) => part.allowed);
  return needed.length === 0 || (sum === allowed && needed.every(addsUp));
}

forAllTurns(
  'outside an operation, assert, why and whoCan allow the rows that the guard does',
  { none: 0.1, some: 0.2, all: 0.1, 'some, in a namespace': 0.04 },
  async ({ access, allowed, user, where }, tally) => {
    const scope = await access.scopeFor(user);
    const peers = turns.filter((turn) => turn.access === access);
    const isDenial = ({ extensions }) => /^(FORB|UNAUTH)/.test(extensions?.code);
    for (const [coordinate, expected] of Object.entries(allowed)) {
      for (const each of isOnTask(coordinate) ? STORED : IDS) {
        const [args, id] = takesObject(coordinate) ? [{}, each % 2 ? each : { id: each }] : [{ id: each }];
        const why = await scope.why(coordinate, args, id);
        const asserted = await scope.assert(coordinate, args, id).then(() => true, (error) => !isDenial(error) && error);
        const chosen = await access.whoCan(peers.map((turn) => turn.user), coordinate, { args, id });
        expect([asserted, why.allowed, addsUp(why), chosen], `${where}${why}`).toEqual([
          expected.includes(each),
          expected.includes(each),
          true,
          peers.filter((turn) => turn.allowed[coordinate].includes(each)).map((turn) => turn.user),
        ]);
        expect(String(why), where).not.toMatch(/no rule allows|no decision|undefined/);
      }
      tally.add([spreadOf(expected), /Ops/.test(coordinate) && `${spreadOf(expected)}, in a namespace`]);
    }
  },
);

forAllTurns(
  '@can allows the rows that the guard does',
  { none: 0.1, some: 0.2, all: 0.1 },
  async ({ allowed, run, user, where }, tally) => {
    const coordinates = Object.keys(allowed).filter((each) => !isOnTask(each));
    const fields = coordinates.map((each) => each.replace('.', '_'));
    const { data, errors } = await run(`{ buttons { ${fields.join(' ')} } }`, user);
    expect(errors, where).toEqual([]);
    for (const [nth, coordinate] of coordinates.entries()) {
      const ids = IDS.filter((_id, index) => data.buttons[index][fields[nth]]);
      expect(ids, where + coordinate).toEqual(allowed[coordinate]);
      tally.add([spreadOf(ids)]);
    }
  },
);

/** The ids that a filter picks, or why there is no filter. */
async function select({ withScope, user, rules }, coordinate, options) {
  const hasTwoIds = !isOnTask(coordinate) && entriesAt(rules, coordinate).some(isOther);
  const idArg = takesObject(coordinate) ? 'idField:id' : 'id';
  const filter = await withScope(user, (scope) =>
    scope.filter(coordinate, { ...options, ...(hasTwoIds && { idArg }) }).catch((error) => error),
  );
  if (filter instanceof Error) return { refusal: filter.message };
  expect(filter.entity).toBe('Task');
  return { ids: TASKS.filter((row) => matches(filter.condition, row)).map(({ id }) => id) };
}
const isOther = ({ row }) => row === 'other';
const namesNoRow = (coordinate, entries) =>
  coordinate === 'Query.pick' && !entries.some(({ row }) => row === 'main');

forAllTurns(
  'a filter picks exactly the rows that the guard allows, and is refused only for a reason',
  {
    none: 0.1,
    some: 0.1,
    all: 0.1,
    refused: 0.05,
    'some, in a namespace': 0.02,
    'despite a function': 0.02,
  },
  async (turn, tally) => {
    for (const [coordinate, allowed] of Object.entries(turn.allowed)) {
      const entries = entriesAt(turn.rules, coordinate);
      const hasFunction = entries.some(({ isFunction }) => isFunction);
      const { ids, refusal } = await select(turn, coordinate);
      if (refusal) {
        const hasReason = hasFunction || entries.some(isOther) || namesNoRow(coordinate, entries);
        expect(hasReason, turn.where + refusal).toBe(true);
        expect(refusal, turn.where).toMatch(/^filter\(/);
        tally.add(['refused']);
        continue;
      }
      expect(ids, turn.where + coordinate).toEqual(STORED.filter((id) => allowed.includes(id)));
      tally.add([
        spreadOf(ids),
        /Ops/.test(coordinate) && `${spreadOf(ids)}, in a namespace`,
        hasFunction && 'despite a function',
      ]);
    }
  },
);

forAllTurns(
  'a partial filter never picks fewer rows, and no more where there is an exact one',
  { exact: 0.3, more: 0.05, 'inexact, and not everything': 0.02 },
  async (turn, tally) => {
    for (const coordinate of ['Task', 'Task.note', 'Query.pick']) {
      if (namesNoRow(coordinate, entriesAt(turn.rules, coordinate))) continue;
      const allowed = STORED.filter((id) => turn.allowed[coordinate].includes(id));
      const { ids, refusal } = await select(turn, coordinate, { partial: true });
      const isExact = !(await select(turn, coordinate)).refusal;
      expect(refusal, turn.where).toBeUndefined();
      expect(ids, turn.where + coordinate).toEqual(
        isExact ? allowed : expect.arrayContaining(allowed),
      );
      tally.add([
        isExact && 'exact',
        ids.length > allowed.length && 'more',
        !isExact && spreadOf(ids) !== 'all' && 'inexact, and not everything',
      ]);
    }
  },
);

forAllTurns(
  'the guard never contradicts a "yes" or a "no" of the matrix',
  { yes: 0.08, no: 0.04, check: 0.2, 'yes, in a namespace': 0.02, 'no, in a namespace': 0.005 },
  ({ allowed, matrix, user, where }, tally) => {
    if (user?.roles.length > 1) return;
    const role = user ? (user.roles[0] ?? 'authenticated') : 'anonymous';
    for (const [coordinate, ids] of Object.entries(allowed)) {
      const cell = matrix[coordinate === 'Task' ? 'Task.id' : coordinate][role];
      // A column is an account that is a member of no group.
      if (cell === 'no' && user?.memberships?.length > 0) continue;
      if (cell === 'yes') expect(spreadOf(ids), where + coordinate).toBe('all');
      if (cell === 'no') expect(ids, where + coordinate).toEqual([]);
      tally.add([cell, /Ops/.test(coordinate) && `${cell}, in a namespace`]);
    }
  },
);

forAllTurns(
  'a list of ids is allowed exactly if each id alone is',
  { allowed: 0.2, 'denied for some of its ids': 0.1 },
  async ({ run, withScope, user, where }, tally, random) => {
    const { data: alone } = await run(`{ ${forEach(IDS, (id) => `many(ids: [${id}])`)} }`, user);
    const passing = IDS.filter((id) => alone[`n${id}`]);
    const lists = [
      ...(passing.length > 1 ? [passing, random.shuffle([...passing, ...passing])] : []),
      ...random.list(3, 3, () => random.list(2, 3, () => random.pick(IDS))),
    ];
    for (const ids of lists) {
      const expected = ids.every((id) => passing.includes(id));
      const { data } = await run(`{ many(ids: [${ids}]) }`, user);
      const answer = await withScope(user, ({ can }) => can('Query.many', { ids }));
      expect([data.many === true, answer.isAllowed()], `${where}[${ids}]`).toEqual([
        expected,
        expected,
      ]);
      const isMixed = !expected && ids.some((id) => passing.includes(id));
      tally.add([expected && 'allowed', isMixed && 'denied for some of its ids']);
    }
  },
);

/** What the client learns of each write. A denied entrance speaks for all the writes behind it. */
function outcomesOf({ data, errors }, keys, writes) {
  const object = keys.reduce((outer, key) => outer?.[key], data);
  return writes.map((_name, n) => ({
    payload: object?.[`w${n}`] ?? null,
    errors: errors
      .filter(({ path }) => path.length <= keys.length || path[keys.length] === `w${n}`)
      .map(({ extensions }) => ({ ...extensions })),
  }));
}

const SEQUENCES = [['remove'], ['edit', 'edit'], ['edit', 'remove'], ['remove', 'edit']];

forAllTurns(
  'a write in a namespace gives what its twin at the root gives',
  {
    'nothing ran': 0.1,
    'both ran': 0.1,
    'the first write denied the second': 0.03,
    'a result was hidden': 0.03,
    'a deleted row was shown by its rule': 0.02,
  },
  async ({ allowed, rules, run, user, where }, tally, random) => {
    for (const [name, route] of Object.entries(ROUTES)) {
      const likely = allowed[`Mutation.${name}Edit`];
      const id = random.pick(likely.length > 0 && random.chance(75) ? likely : IDS);
      const other = random.pick([undefined, random.pick(IDS)]);
      const writes = random.pick(SEQUENCES);
      const calls = writes.map(
        (write, n) => `w${n}: ${twinOf(name, write)}${argumentsOf({ id, other })} { id level }`,
      );
      const query = `${route.operation} { ${throughRoute(route, id, other, writes)} }`;
      const twin = await run(`mutation { ${calls.join(' ')} }`, user);
      const own = await run(query, user);

      const keys = route.path(id).map((field) => field.split('(')[0]);
      const expected = outcomesOf(twin, [], writes);
      expect([own.writes, outcomesOf(own, keys, writes)], where + query).toEqual([
        twin.writes,
        expected,
      ]);
      const isDeletedShown = expected.some(({ payload }, n) => payload && writes[n] === 'remove');
      tally.add([
        ['nothing ran', writes.length > 1 && 'the first write denied the second', 'both ran'][
          twin.writes.length
        ],
        twin.errors.some(({ extensions }) => extensions.mutationRan) && 'a result was hidden',
        isDeletedShown &&
          rules.type.flat().some(({ row }) => row) &&
          'a deleted row was shown by its rule',
      ]);
    }
  },
);
