import { once } from 'node:events';
import { createServer } from 'node:http';
import { accessTypeDefs, createAccess, yamlRoleStore } from 'fieldgate';
import { adminFields, useAdminPage } from 'fieldgate/admin';
import { useAccess } from 'fieldgate/yoga';
import { GraphQLError } from 'graphql';
import { createSchema, createYoga } from 'graphql-yoga';
import { onTestFinished } from 'vitest';
import { newPage } from '../fixtures/browser.js';
import { folder } from '../fixtures/folder.js';
import { signal, table } from '../fixtures/setup.js';

const TYPE_DEFS = `
  type Query { news: Int @permission(all: ["read news"]), team: Team }
  type Team @permission(all: ["read"], entity: "Team") { id: Int }`;

/** A bearer token or the cookie `session` names the caller's one role, which is also their id. */
function account({ request: { headers } }) {
  const id =
    headers.get('authorization')?.replace(/^Bearer /, '') ??
    /session=(\w+)/.exec(headers.get('cookie'))?.[1];
  if (id !== 'expired') return id ? { id, roles: [id] } : null;
  throw new GraphQLError('jwt expired', { extensions: { http: { status: 401 } } });
}

/** Serves a small site with the page, and gives the page's address. */
export async function servePage({ roles = [], guard = {} } = {}) {
  const access = await createAccess({
    permissions: { read: 'Read', write: 'Write', 'read news': 'News' },
    roles: [
      { id: 'editor', label: 'Editor', weight: 2, permissions: ['read'] },
      { id: 'manager', label: 'Manager', weight: 3, permissions: ['administer permissions'] },
      { id: 'owner', label: 'Owner', weight: 4, isAdmin: true },
      { id: 'lead', label: 'Lead', groupType: 'team' },
      ...roles,
    ],
    entities: { Team: table([], { properties: { id: 'integer' }, group: 'team' }).entity },
    roleStore: yamlRoleStore(folder()),
  });
  const { typeDefs, resolvers } = adminFields(access);
  const yoga = createYoga({
    logging: false,
    schema: createSchema({ typeDefs: [accessTypeDefs, typeDefs, TYPE_DEFS], resolvers }),
    plugins: [useAccess(access, { account, ...guard }), useAdminPage(access)],
  });
  const server = createServer(yoga).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return {
    access,
    url: `http://127.0.0.1:${server.address().port}/permissions`,
    stored: (id) => access.roles.list().find((role) => role.id === id),
  };
}

/** Opens an address in a new browser, or in the given tab. */
export async function visit(url, tab) {
  const page = tab ?? (await newPage());
  await page.goto(url);
  const button = (name) => page.getByRole('button', { name, exact: true });
  const intercept = (word, handle) =>
    page.route('**/graphql', (route) =>
      route.request().postDataJSON().query.startsWith(word) ? handle(route) : route.fallback(),
    );
  return {
    page,
    button,
    intercept,
    box: (name) => page.getByRole('checkbox', { name, exact: true }),
    said: (text) => page.getByRole('status').getByText(text).waitFor(),
    warned: (text) => page.getByRole('alert').getByText(text).waitFor(),
    async save() {
      await button('Review changes').click();
      await button('Save').click();
    },
    /** Holds back each `query` or `mutation` until the function that it gives is called. */
    async hold(word) {
      const { fire, fired } = signal();
      await intercept(word, (route) => fired.then(() => route.continue()));
      return fire;
    },
  };
}

export async function openAs(role, options) {
  const site = await servePage(options);
  const tab = await visit(`${site.url}#token=${role}`);
  await tab.page.getByRole('table').waitFor();
  return { ...site, ...tab };
}
