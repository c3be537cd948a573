import { test } from 'vitest';
import { describeRequest, forAllTurns, Tally, TIMEOUT } from './cases.js';
import { evaluate } from './evaluate.js';
import { expectOutcome } from './expectOutcome.js';
import { OperationWriter } from './OperationWriter.js';
import { onGraphqlJs } from './servers.js';

test(
  'data, resolver calls and errors are those of a plain reading of the rules',
  { timeout: TIMEOUT },
  async () => {
    const tally = new Tally();
    await forAllTurns({ runs: 50, operations: 4, callers: 4 }, (application) => {
      const { schema, world } = application;
      const send = onGraphqlJs(application);
      return async (user, scripts) => {
        for (const script of scripts) {
          const operation = new OperationWriter(schema, script).operation();
          const request = describeRequest(user, operation);
          const expected = evaluate(schema, world, user, operation);
          expectOutcome(await send(user, operation), expected, user, request);
          tally.add(expected.data ? expected.seen : []);
        }
      };
    });
    tally.expectShares({
      'allowed by permission': 0.12,
      'allowed by check': 0.12,
      'denied by permission': 0.12,
      'denied by check': 0.08,
      omitted: 0.15,
      'omitted edge': 0,
    });
  },
);
