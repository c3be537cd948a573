import { expect, it, vi } from 'vitest';
import { admin, setup, table } from '../../fixtures/setup.js';

async function start(limits) {
  const [write, things] = [vi.fn(() => 1), table([{ id: 1 }])];
  const { run } = await setup({
    sdl: `type Query
      input Guarded { next: Guarded, flag: Boolean @permission(all: ["write"]) }
      input Plain { next: Plain }
      type Mutation @public {
        check(id: [ID]): Int @customAccess(check: "yes", entity: "Thing")
        touch(id: [ID]): Int @invalidates(entity: "Thing")
        deep(guarded: Guarded, plain: Plain): Int
      }`,
    rootValue: { check: write, touch: write, deep: write },
    entities: { Thing: things.entity },
    checks: { yes: () => true },
    guard: { limits },
  });
  return { run, write, things };
}

const nest = (depth) => (depth === 1 ? {} : { next: nest(depth - 1) });

it.each([
  [undefined, 1000],
  [{ questions: 2 }, 2],
])('with %j answers %i questions in an operation', async (limits, max) => {
  const { run } = await start(limits);
  const ask = (count) => {
    const aliases = Array.from({ length: count }, (_, n) => `q${n}: permissions { ...Can }`);
    return run(`{ ${aliases.join(' ')} }
      fragment Can on FieldgatePermissions { can(field: "Mutation.deep") { allowed } }`);
  };
  expect((await ask(max + 1)).errors).toEqual([`LIMIT_EXCEEDED q${max}.can`]);
  expect((await ask(max)).errors).toBeUndefined();
});

it.each([
  ['check', undefined, 10_000],
  ['touch', undefined, 10_000],
  ['check', { ids: 3 }, 3],
])('%s with %j takes %i ids', async (field, limits, max) => {
  const { run, write, things } = await start(limits);
  const send = (count) =>
    run(`mutation ($id: [ID]) { ${field}(id: $id) }`, admin, { id: Array(count).fill(1) });
  expect((await send(max + 1)).errors).toEqual([`LIMIT_EXCEEDED ${field}`]);
  expect([write.mock.calls, things.batches]).toEqual([[], []]);
  expect(await send(max)).toEqual({ data: { [field]: 1 } });
});

it.each([
  [undefined, 100],
  [{ inputDepth: 3 }, 3],
])(
  'with %j walks an input to depth %i, and one with no guarded field not at all',
  async (limits, max) => {
    const { run, write } = await start(limits);
    const send = (variables) =>
      run('mutation ($g: Guarded, $p: Plain) { deep(guarded: $g, plain: $p) }', admin, variables);
    expect((await send({ g: nest(max + 1) })).errors).toEqual(['LIMIT_EXCEEDED deep']);
    expect(write).not.toHaveBeenCalled();
    expect(await send({ g: nest(max), p: nest(max + 1) })).toEqual({ data: { deep: 1 } });

    const can =
      'query ($a: FieldgateArguments) { permissions { can(field: "Mutation.deep", args: $a) { allowed } } }';
    expect((await run(can, admin, { a: { guarded: nest(max + 1) } })).errors).toEqual([
      'LIMIT_EXCEEDED permissions.can',
    ]);
  },
);
