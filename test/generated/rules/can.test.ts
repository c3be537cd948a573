import { coerceInputValue, getNamedType, isLeafType } from 'graphql';
import { expect, test } from 'vitest';
import { describeRequest, forAllTurns, Tally, TIMEOUT } from './cases.js';
import { Judge } from './Judge.js';
import { fieldsOf, OperationWriter } from './OperationWriter.js';
import { defaultOf, directivesOn } from './RuleBook.js';
import { onGraphqlJs } from './servers.js';
import { IDS, OBJECTS } from './World.js';

const CAN = `query ($field: String!, $args: FieldgateArguments, $id: ID) {
  permissions { can(field: $field, args: $args, id: $id) { allowed } }
}`;

const onRow = (type, id, selection) =>
  `{ row(type: "${type}", id: "${id}") { ... on ${type} { ${selection} } } }`;

/** An operation that uses just this field: a root field, or with `id` a field of that row. */
function use(writer, type, field, values, id) {
  const below = isLeafType(getNamedType(field.type)) ? '' : ' { __typename }';
  const selection = writer.call(field, values) + below;
  if (id) return writer.finish('query', onRow(type, id, selection));
  return writer.finish(type.name === 'Query' ? 'query' : 'mutation', `{ ${selection} }`);
}

const ran = ({ calls }, type, field) => calls.some((it) => it.startsWith(`${type}.${field.name} `));

const coerce = (field, values) =>
  Object.fromEntries(
    field.args.map(({ name, type, astNode }) => [
      name,
      name in values ? coerceInputValue(values[name], type) : defaultOf({ astNode, type }),
    ]),
  );

test(
  '`can` and @can say whether execution would run the resolver',
  { timeout: TIMEOUT },
  async () => {
    const tally = new Tally();
    await forAllTurns({ runs: 25, operations: 4, callers: 3 }, (application) => {
      const { schema } = application;
      const send = onGraphqlJs(application);
      const query = schema.getQueryType();

      async function askAboutField(user, writer, type, id) {
        const field = writer.pick(fieldsOf(type).filter(({ name }) => name !== 'may'));
        const args = writer.values(field.args);
        const operation = use(writer, type, field, args, id);
        const request = describeRequest(user, operation);
        const variables = { field: `${type}.${field.name}`, args, id };
        const { data, errors, calls } = await send(user, { query: CAN, variables });
        const allowed = ran(await send(user, operation), type, field);
        expect(calls, request).toEqual([]);
        const lack = new Judge(application, user).lackOfId(type, field, coerce(field, args));
        if (errors && lack) {
          expect(data.permissions.can, request).toBeNull();
          // A call, unlike a question, goes on to the next alternative.
          if (lack === 'rule') expect(allowed, request).toBe(false);
          return 'no id';
        }
        expect({ data, errors }, request).toEqual({ data: { permissions: { can: { allowed } } } });
        return `${id ? 'field' : 'root field'} ${allowed}`;
      }

      async function askAboutObject(user, type, id) {
        const operation = { query: onRow(type, id, '__typename') };
        const { data } = await send(user, { query: CAN, variables: { field: type.name, id } });
        const allowed = (await send(user, operation)).data.row !== null;
        expect(data.permissions.can, describeRequest(user, operation)).toEqual({ allowed });
        return `object ${allowed}`;
      }

      async function askByDirective(user, type, id) {
        const { may } = type.getFields();
        const operation = { query: onRow(type, id, 'may') };
        const answer = may && (await send(user, operation)).data.row?.may;
        if (typeof answer !== 'boolean') return 'no @can';
        const [rootName, fieldName] = directivesOn([may], 'can')[0].field.split('.');
        const root = schema.getType(rootName);
        const field = root.getFields()[fieldName];
        const outcome = await send(user, use(new OperationWriter(schema, []), root, field, { id }));
        expect(answer, describeRequest(user, operation)).toBe(ran(outcome, root, field));
        return `@can ${answer}`;
      }

      return async (user, scripts) => {
        // A rule on the query type guards the `permissions` field too.
        const judge = new Judge(application, user);
        if (judge.field(query, query.getFields().permissions, undefined, {})) return;
        for (const script of scripts) {
          const [first, second] = [0, 1].map(() => new OperationWriter(schema, script));
          const type = schema.getType(first.pick(OBJECTS));
          const id = first.pick(IDS);
          tally.add([
            await askAboutField(user, first, type, id),
            await askAboutField(user, second, second.pick([query, schema.getMutationType()])),
            await askAboutObject(user, type, id),
            await askByDirective(user, type, id),
          ]);
        }
      };
    });
    tally.expectShares({
      'root field true': 0.2,
      'root field false': 0.2,
      'field true': 0.2,
      'field false': 0.2,
      'object true': 0.2,
      'object false': 0.1,
      '@can true': 0.05,
      '@can false': 0.02,
    });
  },
);
