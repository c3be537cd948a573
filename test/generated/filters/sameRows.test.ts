// For a longer hunt: `PROPERTY_SCALE=20 PROPERTY_SEED=7 npx vitest run test/generated/filters`.
import { inspect } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { SCALE, SEED, Tally, TIMEOUT } from '../rules/cases.js';
import { databasesWithMysql } from '../../fixtures/databases.js';
import { user } from '../../fixtures/setup.js';
import { forCaller, makeCondition } from './conditions.js';
import { evaluate } from './evaluate.js';
import { guarded } from './guarded.js';
import { Random } from './Random.js';
import { createTables } from './tables.js';
import { viaDrizzle } from './viaDrizzle.js';
import { viaPrisma } from './viaPrisma.js';
import { viaKysely, viaSql } from './viaSql.js';
import { ANONYMOUS_ID, makeRows } from './world.js';

const CALLERS = [null, user('ann', 'read'), user('7', 'write')];

const NEEDS_ARRAYS = /of "Item" is a list, and "hasSome" needs PostgreSQL's arrays/;
const NO_ARRAYS = { sqlite: NEEDS_ARRAYS, mysql: NEEDS_ARRAYS };

const random = new Random(SEED);
const rows = makeRows(random);
// PostgreSQL gives every UUID back in lower case. Other ids differ by case alone.
const idsOf = (found) => found.map(({ id }) => String(id).replace(/^.{36}$/, (uuid) => uuid.toLowerCase())).sort();

function expectedIds({ entity, condition, hasBin }, caller, maxDepth) {
  const bound = forCaller(condition, caller?.id ?? ANONYMOUS_ID);
  return idsOf(evaluate(rows, entity, bound, { permissions: caller?.roles ?? [], hasBin, maxDepth }));
}

function isSelective(test) {
  const { length } = expectedIds(test, test.caller);
  return length > 0 && length < expectedIds({ ...test, condition: true }).length;
}

function makeCase() {
  const entity = random.pick(['Item', 'Item', 'Item', 'Person', 'Org']);
  const [caller, other] = random.shuffle(CALLERS);
  const test = { entity, caller, other, hasBin: random.chance(50), ...makeCondition(random, entity) };
  return isSelective(test) || random.chance(50) ? test : makeCase();
}

const cases = Array.from({ length: Math.ceil(150 * SCALE) }, makeCase);

it('mostly makes conditions that match some rows but not all, and uses the whole language', () => {
  const tally = new Tally();
  for (const test of cases) tally.add([...test.uses, isSelective(test) && 'selective']);
  const parts = `equals not in notIn isNull lt lte gt gte is some none AND OR NOT HAS parent children
    string int bigint number boolean date uuid enum many-string many-bigint many-uuid
    every property startsWith hasSome REACHES while path tree-bigint tree-string tree-uuid`.split(/\s+/);
  parts.push('negated tree', 'ends at one', 'ends at many');
  tally.expectShares({ selective: 0.5, ...Object.fromEntries(parts.map((part) => [part, 0])) });
});

it.each(databasesWithMysql())(
  'the guard and every adapter pick the rows that a condition describes, on $name',
  async ({ name, dialect, open }) => {
    const db = await open();
    onTestFinished(db.close);
    await createTables(db, dialect, rows);
    const adapters = {
      ...viaSql(db, dialect),
      ...viaKysely(db, dialect),
      ...viaDrizzle(db, dialect, name),
    };
    // Prisma has no adapter of its own for PGlite.
    if (db.url) onTestFinished((adapters.Prisma = await viaPrisma(db, dialect)).close);

    const findings = [];
    for (const test of cases) {
      const { entity, condition, hasBin, caller, other, uses } = test;
      const compare = async (who, run, as = caller, { maxDepth, refusal = NO_ARRAYS[dialect] } = {}) => {
        const actual = await run().then(idsOf, (error) => String(error.cause ?? error).slice(-300));
        const expected = expectedIds(test, as);
        // Past its depth, an adapter may leave a row out.
        const least = maxDepth ? expectedIds(test, as, maxDepth) : expected;
        const due = expected.filter((id) => least.includes(id) || actual.includes(id));
        if (JSON.stringify(actual) === JSON.stringify(due)) return;
        if (typeof actual === 'string' && refusal?.test(actual)) return;
        const finding = { who, entity, condition, hasBin, as, expected, actual };
        findings.push(inspect(finding, { depth: null, breakLength: Infinity, compact: true }));
      };
      const start = () => guarded(db, dialect, test);
      const [request, fresh] = [await start(), await start()];
      await compare('cold guard', async () => (await request(caller)).rows);
      await compare('warm guard', async () => (await request(caller)).rows);
      await compare('guard that another warmed', async () => (await request(other)).rows, other);
      const primed = fresh(caller, { prime: true });
      await compare('primed guard', async () => (await primed).rows);
      for (const [who, { select, canRun = () => true, ...limits }] of Object.entries(adapters)) {
        if (canRun(uses)) await compare(who, async () => select((await primed).filter), caller, limits);
      }
    }
    const shortest = findings.sort((a, b) => a.length - b.length).slice(0, 5);
    expect(findings.length, `With seed ${SEED}:\n${shortest.join('\n')}\n`).toBe(0);
  },
  TIMEOUT,
);
