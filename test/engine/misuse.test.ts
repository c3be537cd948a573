import { createAccess, permissionsField, protectSchema } from 'fieldgate';
import { useAccess } from 'fieldgate/yoga';
import { buildSchema } from 'graphql';
import { expect, it } from 'vitest';

const load = () => [];
const account = () => null;
const schema = buildSchema('type Query { a: Int }');

it.each([
  [{ chekcs: {} }, 'createAccess: unknown option "chekcs". Did you mean "checks"?'],
  [{ config: 7 }, '"config" must be a folder or a list of folders'],
  [{ checks: { a: true } }, '"a" in "checks" must be a function'],
  [{ entities: { Thing: {} } }, 'entity "Thing": the option "load" must be a function'],
  [{ entities: { Thing: { load, maxage: 1 } } }, 'Did you mean "maxAge"?'],
  [{ entities: { Thing: { load, maxAge: '60' } } }, '"maxAge" must be a number of seconds'],
  [{ entities: { Thing: { load, varyBy: ['tenant'] } } }, 'unknown cache context "tenant"'],
  [{ cacheContexts: { user: account } }, 'the cache context "user" is built in'],
  [{ cache: { verify: 2 } }, '"verify" must be from 0 to 1'],
  [{ roles: [{ id: 'a', is_admin: true }] }, 'roles[0] Role: unknown key "is_admin"'],
  [{ roles: [{ id: 'a', isAdmin: 'false' }] }, '"isAdmin" must be true or false'],
  [{ roles: [{ id: 'a', permissions: 'read' }] }, '"permissions" must be a list'],
  [{ rules: new Map([['Query.a', { _access: 'FALSE' }]]) }, 'expected keys and values'],
])('createAccess refuses %j', async (options, message) => {
  await expect(createAccess(options)).rejects.toThrow(message);
});

it.each([
  [(access) => useAccess(access, {}), 'useAccess: the option "account" must be a function'],
  [(access) => useAccess(access, { account, mode: 'audit' }), '"enforce" or "reject" or "report"'],
  [(access) => useAccess(access, { account, limits: { ids: 0 } }), 'a whole number above 0'],
  [(access) => useAccess(Promise.resolve(access), { account }), 'Is an await missing?'],
  [(access) => protectSchema(schema, access, { account, mode: 'reject' }), 'needs useAccess'],
  [(access) => protectSchema(schema, access, { account, hideDenied: true }), 'needs the plugin'],
  [(access) => permissionsField(access, { name: 'my field' }), '"my field"'],
  [(access) => access.invalidate('Thing:1'), 'invalidate: expected a list of strings'],
  [(access) => access.scope({}, { schema }), 'The schema is not guarded'],
])('says what is wrong with call %#', async (call, message) => {
  const access = await createAccess();
  await expect(async () => call(access)).rejects.toThrow(message);
});
