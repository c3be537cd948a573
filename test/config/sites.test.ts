import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createAccess, protectSchema, yamlRoleStore } from 'fieldgate';
import { graphql } from 'graphql';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { folder } from '../fixtures/folder.js';
import { buildTestSchema } from '../fixtures/setup.js';

// A folder with one real Drupal site's exported files in each subfolder. They keep their owners'
// licences, so they are not in this repository.
const root = process.env.FIELDGATE_SITES;
if (!root) process.stderr.write('Skipping the real sites: FIELDGATE_SITES is not set.\n');

const isRoleFile = (path) =>
  basename(path).startsWith('user.role.') && !/language\/\w+\/user/.test(path);

it.skipIf(!root)('gives every role of real sites exactly what its file says', async () => {
  const sites = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(sites.length).toBeGreaterThan(0);

  for (const site of sites) {
    const config = join(root, site.name);
    const roles = readdirSync(config, { recursive: true })
      .filter(isRoleFile)
      .map((path) => parse(readFileSync(join(config, path), 'utf8')));
    const namesOf = (role) => Object.values(role.permissions ?? {});
    const authenticated = roles.find(({ id }) => id === 'authenticated');
    const access = await createAccess({ config });
    const schema = protectSchema(buildTestSchema(access, 'type Query'), access, {
      account: (context) => context.user,
    });
    expect(access.notices).toEqual([]);
    expect(access.roles.list()).toHaveLength(roles.length);

    for (const role of roles) {
      const held = role.id === 'anonymous' ? [role] : [role, authenticated];
      const user = role.id === 'anonymous' ? null : { id: 1, roles: [role.id] };
      const source = '{ permissions { granted isAdmin } }';
      const { permissions } = (await graphql({ schema, source, contextValue: { user } })).data;
      const isAdmin = held.some((each) => each.is_admin === true);
      const expected = [...new Set((isAdmin ? roles : held).flatMap(namesOf))].sort();
      expect(permissions.isAdmin, `${site.name} ${role.id}`).toBe(isAdmin);
      expect(permissions.granted, `${site.name} ${role.id}`).toEqual(
        isAdmin ? expect.arrayContaining(expected) : expected,
      );
    }
  }
});

it.skipIf(!root)("changes one line of a real site's role, and changes it back", async () => {
  const files = readdirSync(root, { recursive: true }).filter(isRoleFile);
  for (const file of files) {
    const [name, text] = [basename(file), readFileSync(join(root, file), 'utf8')];
    const dir = folder({ [name]: text });
    const { roles } = await createAccess({
      permissions: { 'mind things': 'Mind' },
      roleStore: yamlRoleStore(dir),
    });
    const { id } = parse(text);
    await roles.grant(id, ['mind things']);
    expect(readFileSync(join(dir, name), 'utf8').split('\n'), file).toHaveLength(
      text.split('\n').length + 1,
    );
    await roles.revoke(id, ['mind things']);
    expect(readFileSync(join(dir, name), 'utf8'), file).toBe(text);
  }
});
