import { AccessResult } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { setup, setupYoga, table, user } from '../fixtures/setup.js';

const PROMPT = { code: 'TWO_FACTOR', message: 'Confirm it is you.' };
const NOT_FOUND = { code: 'NOT_FOUND', message: 'No such thing.' };

async function start(guard = {}, server = setup) {
  let runs = 0;
  const app = await server({
    sdl: `type Query {
        a(id: ID = 1): Int @customAccess(check: "prompt", entity: "Post")
        b: Int @permission(all: ["secret"])
        posts: [Post] @public
        quiet: [Post] @public @omitDenied
      }
      type Mutation { make: Post @public }
      type Post @customAccess(check: "prompt", entity: "Post") { id: ID! }`,
    entities: { Post: table([{ id: 1 }, { id: 2 }]).entity },
    checks: {
      prompt: ({ entity }) => (runs++, AccessResult.allowedIf(entity.id === 2).withError(PROMPT)),
    },
    resolvers: {
      Query: {
        posts: () => [{ id: 1 }, { id: 2 }, { id: 3 }],
        quiet: () => [{ id: 1 }, { id: 2 }],
      },
      Mutation: { make: () => ({ id: 1 }) },
    },
    guard,
  });
  const errors = async (query) =>
    JSON.parse(JSON.stringify(await app.raw(query, user('ann')))).errors?.map(
      ({ message, extensions }) => ({ message, ...extensions }),
    );
  return { ...app, errors, runs: () => runs };
}

describe.each([setup, setupYoga])('withError through $name', (server) => {
  it('is what the client sees, from the cache too', async () => {
    const { errors, runs } = await start({}, server);
    expect([await errors('{ a }'), await errors('{ a }'), runs()]).toEqual([[PROMPT], [PROMPT], 1]);
    expect(await errors('{ a(id: 2) }')).toBeUndefined();
  });

  it('is still a denial', async () => {
    const events = [];
    const { errors, run } = await start({ onDecision: ({ state }) => events.push(state) }, server);
    expect(await run('{ quiet { id } }')).toEqual({ data: { quiet: [{ id: '2' }] } });
    expect(events).toEqual(['neutral', 'allowed']);
    expect(await errors('mutation { make { id } }')).toEqual([{ ...PROMPT, mutationRan: true }]);
  });
});

it('survives what is done to a result, and follows the side that denies', () => {
  const [prompt, veto] = [
    AccessResult.neutral().withError(PROMPT),
    AccessResult.forbidden().withError(NOT_FOUND),
  ];
  const allowed = AccessResult.allowed();
  const results = [
    prompt.cachePerUser().addCacheTags(['t']).setCacheMaxAge(5),
    allowed.andIf(prompt),
    AccessResult.neutral().orIf(prompt),
    prompt.orIf(veto),
    prompt.orIf(allowed),
    prompt.andIf(AccessResult.forbidden()),
  ];
  expect(results.map(({ error }) => error)).toEqual([
    PROMPT,
    PROMPT,
    PROMPT,
    NOT_FOUND,
    undefined,
    undefined,
  ]);
  expect(() => prompt.withError({ code: 'X' })).toThrow('withError takes { code, message }');
});

describe('denialError', () => {
  it("comes after the result's own, and covers a missing row", async () => {
    const seen = [];
    const denialError = ({ coordinate, account, result }) => (
      seen.push([coordinate, account.id, result.state]),
      NOT_FOUND
    );
    const { errors } = await start({ denialError });
    expect(await errors('{ posts { id } }')).toEqual([PROMPT, NOT_FOUND]);
    expect(await errors('{ b }')).toEqual([NOT_FOUND]);
    expect(seen).toEqual([
      ['Query.posts', 'ann', 'neutral'],
      ['Query.b', 'ann', 'neutral'],
    ]);
    expect((await errors('{ permissions { catalog { __typename } } }'))[0].code).toBe('FORBIDDEN');
  });

  it.each([
    [() => undefined, 0],
    [() => JSON.parse('{'), 1],
    [() => ({ code: 1 }), 1],
    [() => Promise.reject(new Error('late')), 1],
  ])('leaves the denial as it is for %s', async (denialError, logged) => {
    const { run, logs } = await start({ denialError });
    expect(await run('{ b }', user('ann'))).toEqual({ data: { b: null }, errors: ['FORBIDDEN b'] });
    expect(logs).toHaveLength(logged);
  });

  it('is asked in reject mode', async () => {
    const { post } = await start({ mode: 'reject', denialError: () => NOT_FOUND }, setupYoga);
    const response = await post({ query: '{ b }' }, user('ann'));
    const [{ message, extensions }] = (await response.json()).errors;
    expect([response.status, { message, ...extensions }]).toEqual([403, NOT_FOUND]);
  });
});
