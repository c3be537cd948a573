// For a longer hunt: `PROPERTY_SCALE=20 PROPERTY_SEED=7 npx vitest run test/generated/writes`.
import { expect, it, onTestFinished } from 'vitest';
import { databases } from '../../fixtures/databases.js';
import { Random } from '../filters/Random.js';
import { SCALE, SEED, Tally, TIMEOUT } from '../rules/cases.js';
import { objectionTo } from './Judge.js';
import { makeItems, makeMutation, makeUser, printCall, serve } from './mutations.js';
import { fillTables, readTables, tryWrite } from './world.js';

const WORLDS = Math.max(5, Math.ceil(20 * SCALE));

it('says of a write beforehand what the stored rows say once it is done', { timeout: TIMEOUT }, async () => {
  const db = await databases.find(({ name }) => name === 'SQLite').open();
  onTestFinished(() => db.close());
  const random = new Random(SEED);
  const tally = new Tally();

  for (let world = 0; world < WORLDS; world++) {
    await fillTables(db, random);
    const stored = await readTables(db);
    const hasBin = random.chance(50);
    const mutations = Array.from({ length: 15 }, (_, index) => makeMutation(random, index));
    const { run, logs } = await serve(db, mutations, { hasBin });

    for (let call = 0; call < 120; call++) {
      const [mutation, user] = [random.pick(mutations), makeUser(random)];
      const items = makeItems(random, mutation);
      const { data, errors } = await run(`mutation { done: ${printCall(mutation, items)} }`, user);
      const write = { mutation, items, user, hasBin, stored, result: await tryWrite(db, mutation, items) };
      const objection = objectionTo(write, { doubts: false });
      const doubt = objectionTo(write, { doubts: true });

      const context = JSON.stringify({ seed: SEED, world, objection, doubt, mutation, items, user, hasBin, logs, stored });
      expect(errors, context).toEqual(data.done ? undefined : ['FORBIDDEN done']);
      // Where only a doubt stands against it, a guard may deny.
      if (objection || !doubt) expect(data.done === true, context).toBe(!objection);
      const outcome = data.done ? 'allowed' : (objection ?? 'doubted');
      const { kind, form, entity } = mutation;
      tally.add([outcome, `${kind} ${outcome}`, `${form} ${outcome}`, `${entity} ${outcome}`]);
    }
    expect(await readTables(db)).toEqual(stored);
  }

  tally.expectShares({
    'creates allowed': 0.04,
    'updates allowed': 0.04,
    'list allowed': 0.02,
    'function allowed': 0.01,
    'Link allowed': 0.005,
    'the stored row': 0.05,
    'creates the new row': 0.05,
    'updates the new row': 0.005,
    entering: 0.02,
    leaving: 0.001,
    'a circle': 0.002,
    'an id that is taken': 0.005,
    doubted: 0.005,
  });
});
