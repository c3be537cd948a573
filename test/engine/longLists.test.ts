import { expect, it } from 'vitest';
import { holding, setup } from '../fixtures/setup.js';

it('runs a check of the parent once for each of very many rows, though each comes twice', async () => {
  const rows = Array.from({ length: 34_000 }, (_, id) => ({ id }));
  let runs = 0;
  const { raw } = await setup({
    sdl: `type Query { rows: [Row] @public @omitDenied }
      type Row @customAccess(check: "rare") { id: Int }`,
    rootValue: { rows: [...rows, ...rows] },
    checks: { rare: ({ parent }) => (runs++, parent.id % 5000 === 1) },
  });
  const ids = [1, 5001, 10_001, 15_001, 20_001, 25_001, 30_001];
  expect(raw('{ rows { id } }', holding()).data.rows.map(({ id }) => id)).toEqual([...ids, ...ids]);
  expect(runs).toBe(rows.length);
});
