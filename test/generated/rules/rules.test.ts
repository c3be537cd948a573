import { test } from 'vitest';
import { describeRequest, forAllTurns, Tally, TIMEOUT } from './cases.js';
import { evaluate } from './evaluate.js';
import { expectOutcome } from './expectOutcome.js';
import { OperationWriter } from './OperationWriter.js';
import { onGraphqlJs } from './servers.js';

const FORMS = [
  'anyAccess',
  'with',
  'idFrom',
  'optional',
  'where',
  'default',
  'role',
  'loggedIn',
  'authenticated',
  'requiresScopes',
  'policy',
];
const OUTCOMES = FORMS.flatMap((form) => [`${form} allows`, `${form} denies`]);

test(
  'data, resolver calls and errors are those of a plain reading of the rules',
  { timeout: TIMEOUT },
  async () => {
    const tally = new Tally();
    await forAllTurns({ runs: 70, operations: 4, callers: 4 }, (application) => {
      const { schema } = application;
      const send = onGraphqlJs(application);
      return async (user, scripts) => {
        for (const script of scripts) {
          const operation = new OperationWriter(schema, script).operation();
          const request = describeRequest(user, operation);
          const expected = evaluate(application, user, operation);
          expectOutcome(await send(user, operation), expected, request);
          tally.add(expected.data ? expected.seen : []);
        }
      };
    });
    tally.expectShares({
      'permission allows': 0.12,
      'customAccess allows': 0.12,
      'denied by permission': 0.12,
      'denied by check': 0.08,
      omitted: 0.15,
      'omitted edge': 0,
      'enum result denies': 0.005,
      'id left out': 0.005,
      'own error': 0.005,
      ...Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0.005])),
    });
  },
);
