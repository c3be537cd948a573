import { createAccess } from 'fieldgate';
import { postgresRoleStore } from 'fieldgate/postgres';
import pg from 'pg';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { needs } from '../fixtures/needs.js';
import { isPostgresInstalled, startPostgres } from '../fixtures/postgres.js';
import { startExample } from '../fixtures/startExample.js';
import { expectStories, RELEASE_ROLES, seen } from './stories.js';

describe.skipIf(!needs(isPostgresInstalled, "Debian's PostgreSQL"))('with DATABASE_URL', () => {
  let server;
  beforeEach(async () => void (server = await startPostgres()));
  afterEach(() => server.remove());
  const start = () => startExample({ DATABASE_URL: server.url });

  it('tells each story, keeps its rows, and follows the table of memberships', async () => {
    await expectStories(await start());
    const { ask, tokens } = await start();
    expect((await ask('{ task(id: 3) { title } }', tokens.owner)).data.task).toEqual({
      title: 'Add ferries',
    });
    expect(await seen(ask, tokens.reader)).toEqual([1, 2, 5]);

    const client = new pg.Client(server.url);
    await client.connect();
    await client.query(
      "update fieldgate_example_memberships set group_id = 2 where user_id = 'reader'",
    );
    await client.end();
    expect(await seen(ask, tokens.reader)).toEqual([3, 6]);
  });

  it('brings back no grant and no role once every group role is deleted', async () => {
    const first = await start();
    const deleted = await first.ask(
      `mutation {
        fieldgateRevoke(role: "moderator", permissions: ["view tasks"]) { id }
        member: fieldgateDeleteRole(id: "org-member")
        owner: fieldgateDeleteRole(id: "org-owner")
        developer: fieldgateDeleteRole(id: "project-developer")
      }`,
      first.tokens.admin,
    );
    expect(deleted.errors).toBeUndefined();
    const { ask, tokens } = await start();
    for (const name of ['moderator', 'reader', 'owner', 'developer'])
      expect([name, await seen(ask, tokens[name])]).toEqual([name, []]);
  });

  it('grants "add tasks" once to the roles of an older store that could create tasks', async () => {
    const older = await createAccess({
      roles: [
        { id: 'editor', permissions: ['create bug tasks', 'view tasks'] },
        { id: 'administrator', permissions: [], isAdmin: true },
      ],
      roleStore: postgresRoleStore({ url: server.url, prefix: 'fieldgate_example_' }),
      logger: { warn() {}, error() {} },
    });
    await older.close();
    const create = ({ ask, tokens }) =>
      ask('mutation { createTask(projectId: 1, type: "bug", title: "t") { id } }', tokens.editor);

    const first = await start();
    expect(await create(first)).toEqual({ data: { createTask: { id: 7 } } });
    await first.ask(
      'mutation { fieldgateRevoke(role: "editor", permissions: ["add tasks"]) { id } }',
      first.tokens.admin,
    );
    expect((await create(await start())).errors).toEqual(['FORBIDDEN createTask']);
  });

  it("adds its roles once to the last release's store, and undoes no change", async () => {
    const release = await createAccess({
      roles: RELEASE_ROLES,
      roleStore: postgresRoleStore({ url: server.url, prefix: 'fieldgate_example_' }),
      logger: { warn() {}, error() {} },
    });
    await release.roles.revoke('anonymous', ['access content']);
    await release.close();

    const [first] = await Promise.all([start(), start()]);
    await expectStories(first);
    expect((await first.ask('{ welcome }')).errors).toEqual(['UNAUTHENTICATED welcome']);

    await first.ask(
      'mutation { fieldgateRevoke(role: "moderator", permissions: ["view tasks"]) { id } }',
      first.tokens.admin,
    );
    const { ask, tokens } = await start();
    expect(await seen(ask, tokens.moderator)).toEqual([]);
  });
});
