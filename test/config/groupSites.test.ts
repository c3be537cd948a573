import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createAccess, protectSchema, yamlRoleStore } from 'fieldgate';
import { graphql } from 'graphql';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { engineOf } from '../../src/engine/createAccess.js';
import { filesIn } from '../store/history.js';
import { folder } from '../fixtures/folder.js';
import { buildTestSchema } from '../fixtures/setup.js';

// A folder with one real site's files of Drupal's Group module in each subfolder. They keep their
// owners' licences, so they are not in this repository.
const root = process.env.FIELDGATE_GROUP_SITES;
if (!root) process.stderr.write('Skipping real group roles: FIELDGATE_GROUP_SITES is not set.\n');

const namesOf = (role) => Object.values(role.permissions ?? {});
const subsetsOf = (items) =>
  items.reduce((subsets, item) => subsets.flatMap((each) => [each, [...each, item]]), [[]]);

function readSites() {
  const folders = readdirSync(root, { withFileTypes: true }).filter((each) => each.isDirectory());
  expect(folders.length).toBeGreaterThan(0);
  return folders.map(({ name }) => {
    const config = join(root, name);
    const read = (pattern) =>
      readdirSync(config)
        .filter((file) => pattern.test(file))
        .map((file) => parse(readFileSync(join(config, file), 'utf8')));
    const [siteRoles, groupRoles] = [read(/^user\.role\./), read(/^group\.role\./)];
    const types = read(/^group\.type\./);
    const defined = read(/\.permissions\.yml$/).flatMap(Object.keys);
    const granted = [...siteRoles, ...groupRoles].flatMap(namesOf);
    const names = [...new Set([...defined, ...granted, 'administer permissions'])];
    const load = (ids) => ids.map((id) => ({ id }));
    const entities = Object.fromEntries(
      types.map(({ id }) => [id, { load, properties: { id: 'integer' }, group: id }]),
    );
    return { config, siteRoles, groupRoles, types, names, entities };
  });
}

/** What the files say that a user holds in one group, worked out with none of Fieldgate's code. */
function expectedIn({ siteRoles, groupRoles, names }, user, type, id) {
  const siteIds = user ? ['authenticated', ...user.roles] : ['anonymous'];
  const membership = user?.memberships.find((each) => each.type === type && each.id === id);
  const inGroup = groupRoles.filter((role) => {
    if (role.group_type !== type) return false;
    if (role.scope === 'individual') return membership?.roles.includes(role.id);
    return (
      siteIds.includes(role.global_role) && role.scope === (membership ? 'insider' : 'outsider')
    );
  });
  const held = [...siteRoles.filter((role) => siteIds.includes(role.id)), ...inGroup];
  const isAdmin = held.some((role) => role.admin === true || role.is_admin === true);
  return [...new Set(isAdmin ? names : held.flatMap(namesOf))].sort();
}

function usersOf({ siteRoles, groupRoles, types }) {
  const ids = siteRoles.map(({ id }) => id).filter((id) => !/^(anonymous|authenticated)$/.test(id));
  const own = groupRoles.filter(({ scope }) => scope === 'individual').map(({ id }) => id);
  // Listing an insider or outsider role, or another type's, must add nothing.
  const lists = [
    ...subsetsOf(own),
    groupRoles.map(({ id }) => id).filter((id) => !own.includes(id)),
  ];
  const choices = types.flatMap(({ id: type }) => lists.map((roles) => [{ type, id: 1, roles }]));
  return [[], ...ids.map((id) => [id])].flatMap((roles) =>
    [[], ...choices].map((memberships) => ({ id: 7, roles, memberships })),
  );
}

describe.skipIf(!root)('real sites with groups', () => {
  it('give each caller exactly what the files say, in each group', async () => {
    for (const site of readSites()) {
      const { config, entities, types, names, groupRoles } = site;
      const access = await createAccess({ config, entities });
      expect(access.notices).toEqual([]);
      expect(access.problems.filter(({ code }) => !/^un(defined|registered)-/.test(code))).toEqual(
        [],
      );
      expect(access.roles.list().filter(({ groupType }) => groupType)).toHaveLength(
        groupRoles.length,
      );
      expect(Object.fromEntries(engineOf(access, 'test').live.groupTypes)).toEqual(
        Object.fromEntries(types.map(({ id, label }) => [id, label])),
      );

      // Each name that a group role grants also guards a field of its own.
      const guarded = [...new Set(groupRoles.flatMap(namesOf))];
      const fields = types.flatMap(({ id }) =>
        guarded.map(
          (name, n) =>
            `${id}${n}(id: ID!): Int @permission(all: [${JSON.stringify(name)}], entity: "${id}")`,
        ),
      );
      const schema = protectSchema(buildTestSchema(access, `type Query { ${fields} }`), access, {
        account: ({ user }) => user,
      });
      const rootValue = new Proxy({}, { get: (_, key) => (key === 'then' ? undefined : 1) });
      const sizes = new Set();
      for (const user of [null, ...usersOf(site)]) {
        for (const [type, id] of types.flatMap((each) => [1, 2].map((n) => [each.id, n]))) {
          const source = `{ permissions { grantedOn(entity: "${type}", id: ${id}) }
            ${guarded.map((_, n) => `${type}${n}(id: ${id})`)} }`;
          const { data } = await graphql({ schema, source, rootValue, contextValue: { user } });
          const expected = expectedIn(site, user, type, id);
          const where = `${JSON.stringify(user)} in ${type} ${id}`;
          expect(data.permissions.grantedOn, where).toEqual(expected);
          expect(
            guarded.filter((_, n) => data[type + n] === 1),
            where,
          ).toEqual(guarded.filter((name) => expected.includes(name)));
          sizes.add(expected.length);
        }
      }
      expect(sizes.size).toBeGreaterThan(3);
      expect(sizes).toContain(names.length);
    }
  });

  it('serve as a store, in which a grant and its revoke leave each file as it was', async () => {
    for (const { config, entities, groupRoles } of readSites()) {
      const dir = folder();
      cpSync(config, dir, { recursive: true });
      const permissions = { 'mind things': 'Mind' };
      const { roles } = await createAccess({
        permissions,
        entities,
        roleStore: yamlRoleStore(dir),
      });
      for (const { id } of groupRoles) {
        await roles.grant(id, ['mind things']);
        expect(filesIn(dir)[`group.role.${id}.yml`]).toContain('mind things');
        await roles.revoke(id, ['mind things']);
      }
      expect(filesIn(dir)).toMatchObject(filesIn(config));
    }
  });
});
