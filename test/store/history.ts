import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';

/** The options and changes from which release 5b38a4e wrote `written-by-release.json`. */
export const CONFIG = {
  'user.role.clerk.yml':
    'uuid: a1\nlabel: Clerk\ngroup_type: project\nscope: outsider\npermissions: [read]\n',
  'user.role.retired.yml': 'status: false\nis_admin: true\n',
  'language/fi/user.role.clerk.yml': 'label: Kirjuri\n',
  'group.role.project-old.yml': 'audience: member\n\t- not YAML',
};

export async function makeHistory(createAccess, config, roleStore) {
  const access = await createAccess({
    config,
    permissions: { read: 'Read', write: 'Write' },
    roleStore,
    logger: { warn() {}, error() {} },
  });
  await access.roles.create({ id: 'boss', label: "Zoë's: yes", isAdmin: true }, { by: 'ann' });
  await access.roles.create({ id: 'gone', permissions: ['write'] });
  await access.roles.grant('authenticated', ['read']);
  await access.roles.delete('gone');
  const roles = access.roles.list();
  await access.close();
  return roles;
}

export function filesIn(dir) {
  const paths = readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(
    paths.sort().map((path) => [relative(dir, path), readFileSync(path, 'utf8')]),
  );
}

/** Each table as text, but for the random token and the times. */
export async function rowsIn(sql, prefix) {
  return {
    state: await sql(`select format, revision::text, ever_held::text from ${prefix}state`),
    roles: await sql(`select id, role::text from ${prefix}roles order by id`),
    changes: await sql(
      `select revision::text, changed_by, changes::text from ${prefix}changes order by 1`,
    ),
  };
}

export const sqlOn = (pool) => async (text, values) => {
  const client = await pool.connect();
  return (await client.query(text, values).finally(() => client.release())).rows;
};
