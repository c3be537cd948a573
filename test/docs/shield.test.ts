// What docs/from-graphql-shield.md says of Fieldgate. pages.test.ts runs its example.
import { AccessResult } from 'fieldgate';
import { describe, expect, it } from 'vitest';
import { admin, holding, setup, setupYoga, table, user } from '../fixtures/setup.js';

const ann = user('ann');
const ALLOWED = { data: { a: 1 } };
const denied = (code = 'FORBIDDEN') => ({ data: { a: null }, errors: [`${code} a`] });
const fault = (check) => denied(`The check "${check}" failed.`);
const refusal = (code) => () => AccessResult.neutral().withError({ code, message: 'No.' });
const any = (...names) => ({ _any: names.map((check) => ({ check })) });

function fail() {
  throw new Error('The database is down.');
}

const ANSWERS = {
  yes: () => true,
  no: () => false,
  forbids: () => AccessResult.forbidden(),
  throws: fail,
  nothing: () => undefined,
  error: () => new Error('No.'),
  text: () => 'No.',
  first: refusal('FIRST'),
  second: refusal('SECOND'),
  notBanned: ({ account }) => !account.hasPermission('secret'),
};

/** Asks for one field under a rule, and says which checks ran. */
async function ask(rule, caller = ann, guard = {}) {
  const ran = [];
  const recorded = ([name, check]) => [name, (input) => (ran.push(name), check(input))];
  const { run, logs } = await setup({
    sdl: 'type Query { a: Int }',
    rootValue: { a: 1 },
    rules: { 'Query.a': rule },
    checks: Object.fromEntries(Object.entries(ANSWERS).map(recorded)),
    guard,
  });
  return { result: await run('{ a }', caller), ran, logs };
}

const users = (rules, options = {}) =>
  setup({
    sdl: `type Query { users: [User] }
      interface Node { id: ID }
      type User implements Node { id: ID, name: String }`,
    rootValue: { users: [1, 2].map((id) => ({ id, name: `User ${id}` })) },
    rules: { 'Query.users': { _access: 'TRUE' }, ...rules },
    ...options,
  });

describe('a check', () => {
  it.each(['throws', 'nothing', 'error', 'text'])('is a logged fault: %s', async (name) => {
    const guard = { denialError: () => ({ code: 'GENERAL', message: 'No.' }) };
    const { result, logs } = await ask({ _custom_access: name }, ann, guard);
    expect(result).toEqual(fault(name));
    expect(logs).toEqual([expect.stringContaining(name)]);
  });

  it('runs once for a list if it reads only the account', async () => {
    let runs = 0;
    const checks = { isAnn: ({ account }) => (runs++, account.id === 'ann') };
    const { run } = await users({ 'User.name': { _custom_access: 'isAnn' } }, { checks });
    expect(await run('{ users { name } }', ann)).toEqual({
      data: { users: [{ name: 'User 1' }, { name: 'User 2' }] },
    });
    expect(runs).toBe(1);
  });

  it('takes no function as a parameter', async () => {
    await expect(ask({ _custom_access: { check: 'yes', with: { pick: fail } } })).rejects.toThrow(
      '"with.pick" must be text',
    );
  });
});

describe('combined rules', () => {
  it.each([
    [{ _custom_access: ['yes', 'no'] }, denied(), ['yes', 'no']],
    [{ _custom_access: ['no', 'yes'] }, denied(), ['no']],
    [{ _custom_access: 'yes', _permission: 'read' }, denied(), []],
    [any('no', 'yes'), ALLOWED, ['no', 'yes']],
    [any('yes', 'no'), ALLOWED, ['yes']],
    [any('throws', 'yes'), fault('throws'), ['throws']],
    [any('forbids', 'yes'), denied(), ['forbids']],
    [any('first', 'yes'), ALLOWED, ['first', 'yes']],
    [any('no', 'first', 'second'), denied('FIRST'), ['no', 'first', 'second']],
    [{ _custom_access: 'yes', ...any('no') }, denied(), ['yes', 'no']],
  ])('%j', async (rule, result, ran) => {
    const asked = await ask(rule);
    expect([asked.result, asked.ran]).toEqual([result, ran]);
  });

  it.each([any('yes'), { _role: 'read' }])('take no entry %j', async (entry) => {
    await expect(ask({ _any: [entry] })).rejects.toThrow(
      /alternative 1: (unknown key|alternatives do not nest)/,
    );
  });
});

describe('a negation', () => {
  it('lets in only anonymous callers', async () => {
    const rule = { _user_is_logged_in: 'FALSE' };
    expect((await ask(rule, null)).result).toEqual(ALLOWED);
    expect((await ask(rule, ann)).result).toEqual(denied());
  });

  it('judges the loaded row, which has what the resolver left out', async () => {
    const rows = [1, 2].map((id) => ({ id, archived: id === 2 }));
    const { run } = await users(
      { User: { _custom_access: { check: 'current', entity: 'User' } } },
      {
        entities: { User: table(rows, { properties: { archived: 'boolean' } }).entity },
        checks: { current: { where: () => ({ NOT: { archived: true } }) } },
      },
    );
    expect(await run('{ users { id } }', ann)).toEqual({
      data: { users: [{ id: '1' }, null] },
      errors: ['FORBIDDEN users.1'],
    });
  });

  it('of a permission denies an admin, and allows a limited token', async () => {
    const rule = { _custom_access: 'notBanned' };
    const banned = holding('secret');
    expect((await ask(rule, banned)).result).toEqual(denied());
    expect((await ask(rule, admin)).result).toEqual(denied());
    expect((await ask(rule, { ...banned, onlyPermissions: ['read'] })).result).toEqual(ALLOWED);
  });
});

describe('defaults', () => {
  it("yield to a field's rule, spare introspection, and give one error a list", async () => {
    const { run } = await users({
      '*.*': { _access: 'FALSE' },
      'User.*': { _permission: 'read' },
      'User.id': { _access: 'TRUE' },
    });
    expect(await run('{ users { id name } __type(name: "User") { name } }', ann)).toEqual({
      data: { users: ['1', '2'].map((id) => ({ id, name: null })), __type: { name: 'User' } },
      errors: ['FORBIDDEN users.0.name'],
    });
  });

  it.each(['User', 'Node'])('differ from a rule on %s, which guards the object', async (type) => {
    const { run } = await users(
      { [type]: { _custom_access: 'isFirst' }, 'User.id': { _access: 'TRUE' } },
      { checks: { isFirst: ({ parent }) => parent.id === 1 } },
    );
    expect(await run('{ users { id } }', ann)).toEqual({
      data: { users: [{ id: '1' }, null] },
      errors: ['FORBIDDEN users.1'],
    });
  });

  it('are not needed for a root field with a guarded result, or under unguarded', async () => {
    const bare = { sdl: 'type Query { a: A } type A { b: Int }', rootValue: { a: { b: 1 } } };
    await expect(setup(bare)).rejects.toThrow(/Query\.a/);
    for (const way of [{ rules: { A: { _role: 'read' } } }, { guard: { unguarded: 'allow' } }]) {
      const { run } = await setup({ ...bare, ...way });
      expect(await run('{ a { b } }', holding('read'))).toEqual({ data: { a: { b: 1 } } });
    }
  });
});

describe('errors', () => {
  it('name the field, and say whether the caller is signed in', async () => {
    const { raw, run } = await users({ 'User.name': { _access: 'FALSE' } });
    const { errors } = await raw('{ users { name } }', ann);
    expect(errors[0].message).toBe('Access to User.name is denied.');
    expect((await run('{ users { name } }')).errors).toEqual(['UNAUTHENTICATED users.0.name']);
  });

  it.each([
    [setup, 'The database is down.'],
    [setupYoga, 'Unexpected error.'],
  ])("of a resolver are the server's to mask: %#", async (server, message) => {
    const { raw } = await server({
      sdl: 'type Query { a: Int @permission(all: ["read"]) }',
      resolvers: { Query: { a: fail } },
      guard: { denialError: () => ({ code: 'GENERAL', message: 'No.' }) },
    });
    expect((await raw('{ a }', holding('read'))).errors).toMatchObject([{ message }]);
  });
});
