import { createAccess } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { admin } from '../fixtures/setup.js';
import { startTracker } from './tracker.js';

const nested = (depth) => (depth === 0 ? { id: 1 } : { AND: [nested(depth - 1)] });

it.each([
  [
    { authorId: undefined },
    'At "authorId": the operand is undefined. To match null, use { isNull: true }.',
  ],
  [{ authorId: { not: null } }, 'At "authorId.not": the operand is null.'],
  [{ authorId: { in: [1, null] } }, 'At "authorId.in": the operand is null.'],
  [{ authorId: { in: 1 } }, 'At "authorId.in": expected a list'],
  [{ authorId: [1] }, 'At "authorId": expected a value, but found a list.'],
  [{ authorId: { not: { in: [1] } } }, 'At "authorId.not": expected a value'],
  [{ authorId: { not: Promise.resolve(1) } }, 'is an await missing?'],
  [{ authorId: {} }, 'At "authorId": expected a value or an operator, but found {}'],
  [
    { authorId: { notin: [1] } },
    'At "authorId.notin": there is no such operator. Did you mean "notIn"?',
  ],
  [{ authorId: { isNull: 'no' } }, 'At "authorId.isNull": expected true or false'],
  [{ locked: { gt: false } }, 'At "locked.gt": only an integer, a number or a date has an order.'],
  [
    { OR: [true, { autorId: 1 }] },
    'At "OR[1].autorId": Task declares no such property or relation. Did you mean "authorId"?',
  ],
  [{ constructor: 1 }, 'At "constructor": Task declares no such property'],
  [{}, 'At the top: expected a condition, but found {}'],
  [undefined, 'At the top: expected a condition, but found undefined.'],
  [{ AND: [] }, 'At "AND": an empty list would match every row.'],
  [{ OR: [undefined] }, 'At "OR[0]": expected a condition'],
  [{ OR: { id: 1 } }, 'At "OR": expected a list of conditions'],
  [{ project: { orgId: 'a' } }, 'At "project.orgId": this relation takes { is: condition }.'],
  [{ project: { is: {} } }, 'At "project.is": expected a condition'],
  [{ NOT: { OR: [{ HAS: 'read' }] } }, 'At "NOT.OR[0].HAS": under NOT or none'],
  [{ project: { is: { members: { none: { HAS: 'read' } } } } }, 'At "project.is.members.none.HAS"'],
  [{ HAS: ['read'] }, `At "HAS": expected a permission's name.`],
  [nested(17), 'nested more than 16 deep'],
  [{ OR: Array(1000).fill({ id: 1 }) }, 'more than 1000 keys'],
  [{ id: { in: Array(200_001).fill(1) } }, 'more than 200000 values'],
])(
  'wrong condition %# is a fault that gives no data, and names the check and the key',
  async (condition, cause) => {
    const { run, logs } = await startTracker({ checks: { view: { where: () => condition } } });
    expect(await run('{ tasks { id } }', admin)).toEqual({
      data: null,
      errors: ['The check "view" failed. tasks.0'],
    });
    expect(logs).toEqual([expect.stringContaining(cause)]);
    expect(logs[0]).toContain('The condition of "view" is not valid.');
  },
);

it.each([
  [{ id: 1 }, 'A row of Task lacks the property "authorId".'],
  [{ id: 1, authorId: 'x' }, 'A row of Task has no integer in the property "authorId".'],
])('the row %j is a fault, and does not pass a negation', async (row, cause) => {
  const { run, logs } = await startTracker({
    entities: { Task: { load: (ids) => ids.map((id) => ({ ...row, id })) } },
    checks: { view: { where: () => ({ authorId: { not: 7 } }) } },
  });
  expect((await run('{ tasks { id } }', admin)).data).toBeNull();
  expect(logs).toEqual([`fieldgate: The check "view" failed. ${cause}`]);
});

describe('start-up stops', () => {
  const load = () => [];
  const Team = { load, properties: { id: 'integer' } };
  const relating = (team) => ({
    properties: { id: 'integer', teamId: 'integer', due: 'date' },
    relations: { team },
  });

  it.each([
    [
      { properties: { id: 'intger' } },
      'entity "Task", property "id": the type must be',
      'Did you mean "integer"?',
    ],
    [{ properties: { id: { enum: [] } } }, 'property "id"', '{ enum: [...] }'],
    [{ properties: { OR: 'string' } }, 'property "OR"', 'conditions cannot use that name'],
    [
      relating({ entity: 'Teem', key: 'teamId' }),
      'entity "Task", relation "team"',
      'Did you mean "Team"?',
    ],
    [
      relating({ entity: 'Team', key: 'teemId' }),
      'Task declares no property "teemId"',
      'Did you mean "teamId"?',
    ],
    [
      relating({ entity: 'Team', foreignkey: 'id', load }),
      'unknown key "foreignkey"',
      'Did you mean "foreignKey"?',
    ],
    [
      relating({ entity: 'Team', foreignKey: 'id' }),
      'relation "team"',
      '{ entity, foreignKey, load }',
    ],
    [relating({ entity: 'Team', key: 'due' }), 'relation "team"', '"due" holds an id'],
    [
      { properties: { teamId: 'uuid' }, relations: { team: { entity: 'Team', key: 'teamId' } } },
      'relation "team"',
      'Team must declare its "id" as "uuid"',
    ],
    [
      { properties: { team: 'integer' }, relations: { team: { entity: 'Team', key: 'team' } } },
      'relation "team"',
      'a property has that name too',
    ],
  ])('at the declaration %j', async (declared, place, cause) => {
    const error = await createAccess({ entities: { Team, Task: { load, ...declared } } }).catch(
      String,
    );
    expect(error).toContain(place);
    expect(error).toContain(cause);
  });

  it.each([
    [{ were: () => true }, 'check "view": unknown option "were". Did you mean "where"?'],
    [{ where: { id: 1 } }, 'the option "where" must be a function'],
    [{ where: () => true, maxAge: -1 }, 'the option "maxAge" must be a number of seconds'],
  ])('at the check %j', async (view, message) => {
    await expect(createAccess({ checks: { view } })).rejects.toThrow(message);
  });

  it('at a rule that gives a condition no entity', async () => {
    await expect(startTracker({ rules: '@customAccess(check: "view")' })).rejects.toThrow(
      /schema:\d+:\d+ Task: the check "view" is a condition, so its rule needs an "entity"/,
    );
  });
});
