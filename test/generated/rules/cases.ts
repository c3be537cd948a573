import fc from 'fast-check';
import { expect } from 'vitest';
import { admin } from '../../fixtures/setup.js';
import { createApplication } from './application.js';
import { choices } from './OperationWriter.js';
import { schemas } from './schemas.js';
import { SPELLINGS } from './spell.js';
import { IDS, OBJECTS } from './World.js';

// For a longer hunt: `PROPERTY_SCALE=50 PROPERTY_SEED=7 npx vitest run test/generated/rules`.
// Shrinking a failure is slow, so it waits for `PROPERTY_SHRINK=1`.
export const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
export const SEED = Number(process.env.PROPERTY_SEED ?? 1);

export const TIMEOUT = 120_000 * Math.max(1, SCALE);

// Few ids and few roles, so that callers often have one in common and differ in the other.
const signedIn = fc.record({
  id: fc.constantFrom('alice', 'bob'),
  roles: fc.subarray(['read', 'write', 'secret', 'staff', 'unknown']),
  scopes: fc.subarray(['read', 'profile', 'mail', 'other']),
  attributes: fc.record({ tenant: fc.constantFrom('south', 'north') }),
});
const users = fc.oneof(fc.constant(null), fc.constant(admin), { weight: 5, arbitrary: signedIn });
const writes = fc.subarray(OBJECTS.flatMap((type) => IDS.map((id) => ({ type, id }))));

/**
 * Makes `runs` applications. In each, several callers in a row take `turn` with the same operations,
 * and rows sometimes change in between. `start` gets the application and returns `turn`.
 */
export async function forAllTurns({ runs, operations, callers }, start) {
  const many = (arbitrary, length) => fc.array(arbitrary, { minLength: length, maxLength: length });
  const cases = fc.record({
    turns: many(fc.record({ user: users, writes: fc.oneof(fc.constant([]), writes) }), callers),
    scripts: many(choices, operations),
    written: schemas,
    spelling: fc.constantFrom(...SPELLINGS),
    salt: fc.nat(999),
  });
  const run = async ({ turns, scripts, written, spelling, salt }) => {
    const application = await createApplication(written, spelling, salt);
    const turn = start(application);
    for (const { user, writes } of turns) {
      for (const write of writes) await application.write(write);
      application.world.rename();
      await turn(user, scripts);
    }
    const logs = application.logs.filter(
      (it) => !/"links", which an object lacks|\[open-cursor]/.test(it),
    );
    expect(logs).toEqual([]);
  };
  const property = fc.asyncProperty(cases, run);

  await fc.assert(property, {
    seed: SEED,
    numRuns: Math.ceil(runs * SCALE),
    unbiased: true,
    endOnFailure: !process.env.PROPERTY_SHRINK,
    asyncReporter: async ({ failed, counterexample, counterexamplePath, errorInstance }) => {
      if (!failed) return;
      const [{ written, spelling }] = counterexample;
      const rules = `${written.sdl}\n${JSON.stringify(written.defaults, null, 2)}`;
      const message = `Case ${counterexamplePath} of seed ${SEED} fails in ${spelling} on:\n${rules}`;
      throw new Error(message, { cause: errorInstance });
    },
  });
}

/** Says which request an assertion failed on. */
export const describeRequest = (user, { query, variables }) =>
  `${query}\nwith ${JSON.stringify(variables)} as ${JSON.stringify(user)}\n`;

/** Counts kinds of case, so that a property cannot pass for want of anything to check. */
export class Tally {
  #counts = new Map();
  #total = 0;

  add(kinds) {
    this.#total++;
    for (const kind of kinds) this.#counts.set(kind, (this.#counts.get(kind) ?? 0) + 1);
  }

  expectShares(minimums) {
    for (const [kind, minimum] of Object.entries(minimums)) {
      expect((this.#counts.get(kind) ?? 0) / this.#total, kind).toBeGreaterThan(minimum);
    }
  }
}
