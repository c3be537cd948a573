import fc from 'fast-check';
import { AccessResult } from 'fieldgate';
import { createTester } from 'fieldgate/testing';
import { expect, it } from 'vitest';
import { findChanges } from '../../src/audit/diff.js';
import { engineOf } from '../../src/engine/createAccess.js';
import { Guard } from '../../src/graphql/guard/Guard.js';
import { member, tenants } from '../fixtures/tenants.js';

const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
const SEED = Number(process.env.PROPERTY_SEED ?? 1);

/** Each column's role, and the account that it stands for. */
const COLUMNS = {
  anonymous: [{}, null],
  authenticated: [{}, member()],
  staff: [{}, { ...member(), roles: ['staff'] }],
  dev: [{ groupType: 'project' }, member('project 1 dev')],
  clerk: [{ groupType: 'org' }, member('org 1 clerk')],
  inside: [{ groupType: 'org', scope: 'insider' }, member('org 1')],
  outside: [{ groupType: 'project', scope: 'outsider' }, member()],
};
const ROLES = Object.keys(COLUMNS);
const CHECKS = {
  first: { where: ({ params }) => ({ id: { lte: params.n } }) },
  has: { where: ({ params }) => ({ OR: [{ HAS: params.name }, { HAS: 'secret', id: 2 }] }) },
  odd: ({ entity }) => entity.id % 2 === 1,
  veto: ({ entity }) => (entity.id === 1 ? AccessResult.forbidden('No.') : entity.id === 3),
};
const ON_ROWS = [
  'all: ["read"]',
  'all: ["read", "write"]',
  'any: ["write", "secret"]',
  'check: "first", with: { n: 1 }',
  'check: "first", with: { n: 2 }',
  'check: "has", with: { name: "read" }',
  'check: "odd"',
  'check: "veto"',
].map((text) => `${text}, entity: "Task"`);
const entry = fc.constantFrom(
  'all: ["write"]',
  ...ON_ROWS,
  ...ON_ROWS.map((text) => `${text}, optional: true`),
);
const single = (text) => `@${text.startsWith('check') ? 'customAccess' : 'permission'}(${text})`;
const print = (rules) =>
  rules
    .map((entries) =>
      entries.length === 1
        ? single(entries[0])
        : `@anyAccess(rules: [${entries.map((text) => `{ ${text} }`).join(' ')}])`,
    )
    .join(' ');
const rules = fc.array(fc.array(entry, { minLength: 1, maxLength: 3 }), {
  minLength: 1,
  maxLength: 2,
});
const names = fc.oneof(fc.constant([]), fc.subarray(['read', 'write', 'secret']));
const grants = fc.record(Object.fromEntries(ROLES.map((id) => [id, names])));

/** A field for each list of rules: as it was, and after small edits. */
const EDITS = [
  (was) => was,
  ([first, ...rest]) => [first.toReversed(), ...rest],
  ([first, ...rest], other) => [[...first, other[0][0]], ...rest],
  ([first, ...rest], other) => [[other[0][0], ...first.slice(1)], ...rest],
  (was) => [was.at(-1).slice(-2)],
  (_was, other) => other,
];

async function side(fields, granted) {
  const declared = fields.map((each, at) => `f${at}(id: ID): Int @public ${print(each)}`);
  const { schema, access } = await tenants({
    sdl: `extend type Query { ${declared.join('\n')} }`,
    roles: ROLES.map((id) => ({ id, ...COLUMNS[id][0], permissions: granted[id] })),
    checks: CHECKS,
  });
  const engine = engineOf(access, 'test');
  const { run, matrix } = createTester(schema, access);
  /** For each field, whether tasks 1, 2 and 3 are allowed, and a call with no id. */
  async function allowed(role) {
    const calls = ['(id: 1)', '(id: 2)', '(id: 3)', ''].map((args) =>
      run(COLUMNS[role][1], `{ ${fields.map((_, at) => `f${at}${args}`).join(' ')} }`),
    );
    const results = await Promise.all(calls);
    return fields.map((_, at) =>
      results.map(({ errors = [] }) => !errors.some(({ path }) => path[0] === `f${at}`)),
    );
  }
  const subject = { plan: Guard.of(engine, schema).plan, policy: engine.policy, engine };
  return { subject, allowed, cells: matrix() };
}

it('never gives a cell that real queries contradict, nor misses a real gain', async () => {
  const met = { yes: 0, no: 0, gains: 0 };
  const cases = fc.tuple(rules, rules, grants, grants, fc.constantFrom('nobody', ...ROLES));
  for (const [was, other, granted, regranted, changed] of fc.sample(cases, {
    seed: SEED,
    numRuns: Math.ceil(25 * Math.max(1, SCALE)),
  })) {
    const fields = EDITS.map((edit) => edit(was, other));
    const base = await side(
      EDITS.map(() => was),
      granted,
    );
    const head = await side(fields, { ...granted, [changed]: regranted[changed] });
    const coordinates = fields.map((_, at) => `Query.f${at}`);
    const sides = [base.subject, head.subject];
    const changes = await findChanges(sides, { roles: ROLES, coordinates });
    const blind = await findChanges(
      sides.map((each) => ({ ...each, engine: undefined })),
      { roles: ROLES, coordinates },
    );
    if (changed === 'nobody')
      expect([...changes, ...blind].map(({ coordinate }) => coordinate)).not.toContain('Query.f0');

    for (const role of ROLES) {
      const [before, after] = [await base.allowed(role), await head.allowed(role)];
      for (const [at, coordinate] of coordinates.entries()) {
        const story = `${role}: ${print(was)} to ${print(fields[at])}`;
        const cell = head.cells[coordinate][role];
        if (cell === 'yes') expect(after[at].slice(0, 3), story).not.toContain(false);
        if (cell === 'no') expect(after[at], story).not.toContain(true);
        if (cell in met) met[cell]++;
        if (!after[at].slice(0, 3).some((is, row) => is && !before[at][row])) continue;
        met.gains++;
        const gain = expect.objectContaining({ change: 'gain', role, coordinate });
        expect(changes, story).toContainEqual(gain);
        // Without the engine, what a `where` asks for is not seen.
        if (!story.includes('"has"')) expect(blind, story).toContainEqual(gain);
      }
    }
  }
  expect(Math.min(...Object.values(met))).toBeGreaterThan(10);
}, 120_000);
