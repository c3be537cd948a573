import fc from 'fast-check';
import { expect, it } from 'vitest';
import { admin, setup } from '../fixtures/setup.js';

const MAX = 4;
/** The tags of row 6 take the room of two decisions, and those of row 7 more than there is. */
const TAG_LENGTHS = { 6: 300, 7: 2000 };
const roomOf = (id) => ({ 6: 2, 7: 9 })[id] ?? 1;

it('holds what a plain list of the most recently used decisions would', async () => {
  const step = fc.tuple(
    fc.constantFrom('ask', 'ask', 'ask', 'ask', 'invalidate', 'reload'),
    fc.integer({ min: 1, max: 7 }),
  );
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 30, maxLength: 60 }),
    async (steps) => {
      const { run, access } = await setup({
        sdl: 'type Query { doc(id: ID!): Int @customAccess(check: "view", entity: "Doc") }',
        cache: { max: MAX },
        entities: {
          Doc: {
            load: (ids) => ids.map((id) => ({ id })),
            tags: ({ id }) => ['t'.repeat(TAG_LENGTHS[id] ?? 1)],
            maxAge: 300,
          },
        },
        checks: { view: () => true },
      });
      let held = [];
      const expected = { hits: 0, evictions: 0 };
      for (const [action, id] of steps) {
        if (action === 'reload' && id === 1) {
          await access.reload();
          held = [];
          continue;
        }
        if (action === 'invalidate') await access.invalidate([`Doc:${id}`]);
        else if (held.includes(id)) expected.hits++;
        await run(`{ doc(id: ${id}) }`, admin);
        if (roomOf(id) <= MAX) held = [...held.filter((each) => each !== id), id];
        while (held.reduce((sum, each) => sum + roomOf(each), 0) > MAX) {
          held.shift();
          expected.evictions++;
        }
        expect(access.stats()).toMatchObject({ ...expected, size: held.length });
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20 });
});
