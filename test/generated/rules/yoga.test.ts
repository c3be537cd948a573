import { buildClientSchema, getIntrospectionQuery, isObjectType, validateSchema } from 'graphql';
import { expect, test } from 'vitest';
import { describeRequest, forAllTurns, Tally, TIMEOUT } from './cases.js';
import { evaluate } from './evaluate.js';
import { expectOutcome } from './expectOutcome.js';
import { expectRejected, expectVisible } from './expectStatic.js';
import { OperationWriter } from './OperationWriter.js';
import { onYoga } from './servers.js';

const INTROSPECTION = { query: getIntrospectionQuery({ descriptions: false }) };

const countFields = (schema) =>
  Object.values(schema.getTypeMap())
    .filter((type) => isObjectType(type) && !type.name.startsWith('Fieldgate'))
    .flatMap((type) => Object.keys(type.getFields())).length;

test(
  'hideDenied shows a valid schema, on which operations give the same data',
  { timeout: TIMEOUT },
  async () => {
    const tally = new Tally();
    await forAllTurns({ runs: 12, operations: 4, callers: 3 }, (application) => {
      const { schema } = application;
      const sendHidden = onYoga(application, { hideDenied: true });
      const send = onYoga(application);
      return async (user, scripts) => {
        const { data, errors } = await sendHidden(user, INTROSPECTION);
        expect(errors, JSON.stringify(user)).toBeUndefined();
        const visible = buildClientSchema(data);
        expect(validateSchema(visible), JSON.stringify(user)).toEqual([]);
        expectVisible(application, user, visible);
        const hides = countFields(visible) < countFields(schema);
        for (const script of scripts) {
          const operation = new OperationWriter(visible, script).operation();
          const request = describeRequest(user, operation);
          const hidden = await sendHidden(user, operation);
          expect(hidden.data, request + JSON.stringify(hidden.errors)).toEqual(
            (await send(user, operation)).data,
          );
          const expected = evaluate(application, user, operation);
          expectOutcome(hidden, expected, request);
          tally.add(hides ? ['hides', ...expected.seen] : []);
        }
      };
    });
    tally.expectShares({ hides: 0.4, 'permission allows': 0.02, 'denied by check': 0.05 });
  },
);

test(
  'reject mode refuses an operation before any resolver runs, or changes nothing',
  { timeout: TIMEOUT },
  async () => {
    const tally = new Tally();
    await forAllTurns({ runs: 14, operations: 4, callers: 3 }, (application) => {
      const { schema } = application;
      const sendRejecting = onYoga(application, { mode: 'reject' });
      const send = onYoga(application);
      return async (user, scripts) => {
        for (const script of scripts) {
          const operation = new OperationWriter(schema, script).operation();
          const request = describeRequest(user, operation);
          const outcome = await sendRejecting(user, operation);
          if (outcome.data === undefined) {
            expectRejected(application, user, operation, outcome.errors, request);
            expect(outcome.calls, request).toEqual([]);
            tally.add(['refused']);
            continue;
          }
          expect(outcome.data, request).toEqual((await send(user, operation)).data);
          const expected = evaluate(application, user, operation);
          expectOutcome(outcome, expected, request);
          const atRoot = expected.denials.filter(
            (it) => it.by === 'permission' && it.path.length === 1,
          );
          const certain = atRoot.filter(({ selection }) => selection.includes('.'));
          expect(certain, `${request}denied root fields that were not refused`).toEqual([]);
          tally.add(['ran', ...expected.seen]);
        }
      };
    });
    tally.expectShares({ refused: 0.15, ran: 0.3, 'permission allows': 0.05 });
  },
);
