import fc from 'fast-check';
import { versionInfo } from 'graphql';
import { expect, it } from 'vitest';
import { onEveryServer } from '../../../conformance/servers.js';
import { holding } from '../../../fixtures/setup.js';
import { SCALE, SEED, Tally, TIMEOUT } from '../../../generated/rules/cases.js';
import { Application, HIDDEN } from './Application.js';
import { plans } from './plans.js';

const TURNS = [
  ['a reader, with a cold cache', holding('read')],
  ['a reader, with a partly warm cache', holding('read')],
  ['an anonymous caller', null],
];

onEveryServer((serve, server) => {
  const abilities = {
    asyncIterables: server === 'Yoga' || versionInfo.major >= 17,
    asyncTypes: server !== 'graphql-jit',
  };

  async function check(plan, tally) {
    const application = new Application(plan, abilities);
    const { options, query, timeline, seen, coldTags } = application;
    const guarded = await serve(options);
    const unguarded = await serve({ ...options, guard: false });
    const control = await timeline.watch(() => unguarded.run(query));

    for (const [caller, user] of TURNS) {
      seen.clear();
      const { hits } = guarded.access.stats();
      const { result, unhandled } = await timeline.watch(() => guarded.run(query, user));
      const request = `${query}\nfrom ${caller}, on\n${options.sdl}\n`;
      const added = unhandled.filter((message) => !control.unhandled.includes(message));
      expect(added, request).toEqual([]);
      expect(JSON.stringify(result), request).not.toContain(HIDDEN);

      const isDenied = result.errors?.some((error) => /^(FORBIDDEN|UNAUTHENTICATED)/.test(error));
      if (isDenied) seen.add('denial');
      if (isDenied && seen.has('pending item')) seen.add('denial among pending items');
      if (plan.operation === 'mutation' && seen.has('own rejection'))
        seen.add('rejection in a mutation');
      if (guarded.access.stats().hits > hits) seen.add('cache hit');
      if (JSON.stringify(result).includes('shown')) seen.add('data');
      if (control.unhandled.length === 0) seen.add('clean control');
      tally.add(seen);
      await guarded.access.invalidate(coldTags.splice(0));
    }
  }

  it(
    'leaves no rejection unhandled that the unguarded schema handles',
    { timeout: TIMEOUT },
    async () => {
      const tally = new Tally();
      await fc.assert(
        fc.asyncProperty(plans, (plan) => check(plan, tally)),
        {
          seed: SEED,
          numRuns: Math.ceil(100 * Math.max(1, SCALE)),
          unbiased: true,
          endOnFailure: !process.env.PROPERTY_SHRINK,
        },
      );
      tally.expectShares({
        denial: 0.3,
        fault: 0.05,
        data: 0.1,
        'pending item': 0.2,
        'denial among pending items': 0.1,
        'own failure': 0.05,
        'rejection in a mutation': 0.03,
        'cache hit': 0.05,
        'clean control': 0.7,
      });
    },
  );
});
