import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';

async function outcomeOf(load, options) {
  const flags = ['--max-old-space-size=256', '--expose-gc', '--import', 'tsx'];
  const args = [join(import.meta.dirname, 'heavyLoads.ts'), load, JSON.stringify(options)];
  return JSON.parse((await promisify(execFile)(process.execPath, [...flags, ...args])).stdout);
}

describe('in a heap of 256 MB,', { timeout: 120_000 }, () => {
  it.each([
    [200, 1, { sizes: { 200: 1000 }, loads: 2 }],
    [2000, 0, { sizes: { 0: 1000 }, loads: 0 }],
    [2000, 10_000, { sizes: { 200: 1000 }, loads: 2 }],
  ])(
    '1,000 aliases of grantedOn are answered, with %i permissions and %i memberships',
    async (permissions, memberships, expected) => {
      expect(await outcomeOf('grantedOn', { permissions, memberships })).toEqual(expected);
    },
  );

  it.each([
    { rule: 'permission' },
    { rule: 'function' },
    { rule: 'condition', isInNamespace: true },
  ])('200 mutations keep few readings of 10,000 memberships, with %j', async (options) => {
    const { kept, ...outcome } = await outcomeOf('mutations', options);
    expect(outcome).toEqual({ results: 200 });
    // The present reading, that of the last write, and in a namespace that of its entrance.
    expect(kept).toBeLessThanOrEqual(options.isInNamespace ? 3 : 2);
  });

  it.each([
    { rule: 'permission' },
    { rule: 'function' },
    { rule: 'condition', directive: '@omitDenied' },
  ])('an event reaches 10,000 subscribers with 100 memberships each, with %j', async (options) => {
    expect(await outcomeOf('event', options)).toEqual({
      '{"data":{"changed":{"id":"1"}}}': 10_000,
    });
  });
});
