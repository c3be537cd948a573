import { AccessResult } from 'fieldgate';
import { describe, expect, it } from 'vitest';

const { allowed, neutral, forbidden } = AccessResult;
const make = { A: () => allowed(), N: neutral, F: forbidden };
const STATES = { A: 'allowed', N: 'neutral', F: 'forbidden' };

describe('combining', () => {
  // Left, right, then the state and the side of the reason for andIf and for orIf.
  it.each([
    ['A', 'A', 'A', undefined, 'A', undefined],
    ['A', 'N', 'N', 'right', 'A', undefined],
    ['A', 'F', 'F', 'right', 'F', 'right'],
    ['N', 'A', 'N', 'left', 'A', undefined],
    ['N', 'N', 'N', 'left', 'N', 'left'],
    ['N', 'F', 'F', 'right', 'F', 'right'],
    ['F', 'A', 'F', 'left', 'F', 'left'],
    ['F', 'N', 'F', 'left', 'F', 'left'],
    ['F', 'F', 'F', 'left', 'F', 'left'],
  ])('%s with %s', (l, r, and, andReason, or, orReason) => {
    const left = make[l]('left').addCacheTags(['l']).cachePerUser().setCacheMaxAge(60);
    const right = make[r]('right').addCacheTags(['r']).cachePerPermissions().setCacheMaxAge(5);
    const depends =
      l === 'F'
        ? { cacheTags: ['l'], cacheContexts: ['user'], maxAge: 60 }
        : { cacheTags: ['l', 'r'], cacheContexts: ['user', 'user.permissions'], maxAge: 5 };
    expect({ ...left.andIf(right) }).toEqual({ state: STATES[and], reason: andReason, ...depends });
    expect({ ...left.orIf(right) }).toEqual({ state: STATES[or], reason: orReason, ...depends });
  });

  it('takes the right reason when the left has none', () => {
    expect(neutral().orIf(neutral('why')).reason).toBe('why');
  });
});

describe('making', () => {
  const account = { hasPermission: (name) => name === 'a' };

  it('turns conditions into states', () => {
    expect(AccessResult.allowedIf(true, 'no')).toMatchObject({
      state: 'allowed',
      reason: undefined,
    });
    expect(AccessResult.allowedIf(false, 'no')).toMatchObject({ state: 'neutral', reason: 'no' });
    expect(AccessResult.forbiddenIf(true, 'no')).toMatchObject({
      state: 'forbidden',
      reason: 'no',
    });
    expect(AccessResult.forbiddenIf(false, 'no').isNeutral()).toBe(true);
  });

  it.each([
    [['a'], 'AND', 'allowed'],
    [['a', 'b'], 'AND', 'neutral'],
    [['a', 'b'], 'OR', 'allowed'],
    [['b', 'c'], 'OR', 'neutral'],
    [[], 'AND', 'neutral'],
    [[], 'OR', 'neutral'],
  ])('asks for %j joined by %s', (names, conjunction, state) => {
    expect(AccessResult.allowedIfHasPermissions(account, names, conjunction)).toMatchObject({
      state,
      cacheContexts: ['user.permissions'],
    });
  });
});

describe('refining', () => {
  it('leaves the original as it was', () => {
    const original = allowed();
    original.addCacheTags(['t']).setCacheMaxAge(1).cachePerUser();
    expect({ ...original }).toMatchObject({ cacheTags: [], cacheContexts: [], maxAge: Infinity });
    expect(() => (original.state = 'neutral')).toThrow(TypeError);
    expect(() => original.addCacheTags(['t']).cacheTags.push('u')).toThrow(TypeError);
  });

  it('takes on what another result depends on, but not its state', () => {
    const other = forbidden().addCacheTags(['t']).setCacheMaxAge(9);
    expect(allowed().addCacheableDependency(other)).toMatchObject({
      state: 'allowed',
      cacheTags: ['t'],
      maxAge: 9,
    });
  });

  it.each([{ id: 1 }, { cacheTags: [], maxAge: 60 }, null])('cannot cache by %j', (unknown) => {
    expect(allowed().addCacheableDependency(unknown).maxAge).toBe(0);
  });
});

it.each([
  [() => AccessResult.allowedIf(Promise.resolve(false)), 'is an await missing?'],
  [() => AccessResult.allowedIf('yes'), 'takes a boolean'],
  [() => AccessResult.forbiddenIf(undefined), 'takes a boolean'],
  [() => allowed().andIf(true), 'takes an AccessResult'],
  [() => allowed().orIf(Promise.resolve(neutral())), 'is an await missing?'],
  [() => allowed().addCacheTags('Thing:1'), 'a list of strings'],
  [() => allowed().setCacheMaxAge(-1), 'from 0 to Infinity'],
  [() => allowed().setCacheMaxAge(NaN), 'from 0 to Infinity'],
  [() => AccessResult.allowedIfHasPermissions({}, ['a'], 'or'), `'AND' or 'OR'`],
])('refuses misuse %#', (misuse, message) => {
  expect(misuse).toThrow(message);
});
