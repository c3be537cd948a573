import { accessTypeDefs } from 'fieldgate';
import { plugin } from 'fieldgate/codegen';
import { buildSchema } from 'graphql';
import { expect, it } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';
import { typeErrors } from '../fixtures/typeErrors.js';

// A line after `@ts-expect-error` that compiles is an error itself.
function errorsOf(files) {
  const root = scratch();
  writeFiles(root, {
    'db.ts': `export interface Post { id: number; ownerId: string }
      export interface Team { id: string; members: string[] }
      export declare function posts(ids: readonly string[]): Promise<Post[]>;
      export declare function teams(ids: string[]): Array<Team | undefined>;
      export declare function isMine(post: Post): boolean;`,
    ...files,
  });
  return typeErrors(root);
}

it('types load and entity from the entities alone', () => {
  const app = `import { AccessResult, createAccess, permissionsField } from 'fieldgate';
    import { useAccess } from 'fieldgate/yoga';
    import { createYoga } from 'graphql-yoga';
    import type { GraphQLResolveInfo } from 'graphql';
    import { isMine, posts, teams } from './db.js';

    await createAccess({
      entities: { Post: { load: (ids) => posts(ids), tags: (post) => [post.ownerId] } },
      // @ts-expect-error
      checks: { a: ({ entity }) => isMine(entity), b: ({ entity }) => entity.owner === '' },
    });
    const access = await createAccess({
      entities: { Post: { load: (ids) => posts(ids) }, Team: { load: teams } },
      checks: {
        owns: ({ account, entity, parent, args }) => entity.ownerId === account.id && parent.x === args.y,
        async member({ account, load }) {
          // @ts-expect-error
          await load('Teem', 1);
          const team = await load('Team', 1);
          // @ts-expect-error
          team.members;
          return AccessResult.allowedIf(team?.members.includes(account.id) ?? false)
            .orIf(AccessResult.allowedIfHasPermission(account, 'anything'))
            .addCacheableDependency(team);
        },
      },
    });
    // @ts-expect-error
    await createAccess({ checks: { wrong: () => 'yes' } });
    declare const info: GraphQLResolveInfo;
    const post = await (await access.scope({}, info)).load('Post', 1);
    export const id: number | undefined = post?.id;
    permissionsField(access);
    interface Context { user: { id: number; roles: string[] } | null }
    createYoga<object, Context>({ plugins: [useAccess(access, { account: (context: Context) => context.user })] });`;
  expect(errorsOf({ 'app.ts': app })).toEqual([]);
});

it('with the plugin, refuses a mistyped permission, a missing check and a wrong property', async () => {
  const schema = buildSchema(`${accessTypeDefs}
    type Query { post(id: ID!, filter: Filter, size: Size = SMALL): Post @customAccess(check: "find") }
    input Filter { not: Filter, words: [String!] }
    enum Size { SMALL LARGE }
    type Post @customAccess(check: "view", entity: "Post") { id: ID! }
    type Comment { text: String!, replies: [Comment!] }`);
  const { prepend, content } = await plugin(schema, [], {
    config: folder({
      'app.permissions.yml': `view posts: View\n'say "hi"': Odd`,
      'app.access.yml': 'Comment.replies: { _custom_access: reply }',
    }),
    permissions: ['edit * posts', 'a `${odd}` one'],
    mappers: { Post: './db.js#Post' },
  });
  const app = `import { AccessResult, createAccess } from 'fieldgate';
    import { isMine, posts, teams } from './db.js';
    const entities = { Post: { load: posts }, Team: { load: teams } };

    const access = await createAccess({
      entities,
      checks: {
        view({ account, entity, parent }) {
          // @ts-expect-error
          account.hasPermission('veiw posts');
          // @ts-expect-error
          AccessResult.allowedIfHasPermissions(account, ['view posts', 'veiw posts']);
          // @ts-expect-error
          entity.members;
          return isMine(entity) && isMine(parent) && account.hasPermission(\`edit \${parent.ownerId} posts\`);
        },
        find({ args }) {
          // @ts-expect-error
          args.size === 'MEDIUM';
          return args.id.length > 0 && args.filter?.not?.words?.[0] === 'a';
        },
        // @ts-expect-error
        reply: ({ parent }) => parent.replies?.[0]?.text === parent.txet,
      },
    });
    access.account(null).hasPermission('say "hi"');
    // @ts-expect-error
    await createAccess({ entities, checks: { view: () => true, find: () => true } });
    // @ts-expect-error
    await createAccess({ entities });`;
  expect(errorsOf({ 'generated.ts': [...prepend, content].join('\n'), 'app.ts': app })).toEqual([]);
});

const TRACKER = `import { type CheckInput, createAccess } from 'fieldgate';
  interface Team { id: string }
  interface Task { id: string; teamId: string }
  declare function teams(ids: string[]): Team[];
  declare function tasks(ids: string[]): Promise<Task[]>;
  const entities = { Team: { load: teams }, Task: { load: tasks } };
  const inTeam = ({ account, entity }: CheckInput<typeof entities>) => entity.teamId === account.id;
  await createAccess({
    entities,
    checks: {
      task: ({ entity }) => entity.teamId.length > 0,
      helper: inTeam,
      team: (input) => inTeam(input),
      // @ts-expect-error
      none: (input) => inTeam(input) && input.entity.teemId === '',
    },
  });`;

it("gives entity a property that only one entity has, though it has all of another's", () => {
  expect(errorsOf({ 'app.ts': TRACKER })).toEqual([]);
});

it('with the plugin, still takes a helper that is typed for any check', async () => {
  const { prepend, content } = await plugin(
    buildSchema(`${accessTypeDefs}
      type Query { a: Task @customAccess(check: "none"), b: Team }
      type Team @customAccess(check: "team", entity: "Team") { id: ID! }
      type Task @customAccess(check: "task", entity: "Task") @customAccess(check: "helper", entity: "Task") { id: ID! }`),
    [],
  );
  const generated = [...prepend, content].join('\n');
  expect(errorsOf({ 'generated.ts': generated, 'app.ts': TRACKER })).toEqual([]);
});

const CONDITIONS = `import { type Condition, createAccess } from 'fieldgate';
  import type { GraphQLResolveInfo } from 'graphql';
  import { posts, teams } from './db.js';
  declare const info: GraphQLResolveInfo;
  const access = await createAccess({
    entities: {
      Team: { load: teams, properties: { id: 'string', plan: { enum: ['free', 'pro'] } } },
      Post: {
        load: posts,
        properties: { id: 'integer', ownerId: 'string', teamId: 'string', due: 'date' },
        relations: { team: { entity: 'Team', key: 'teamId' } },
      },
    },
    checks: {
      view: {
        where: ({ account }) => ({
          OR: [{ ownerId: account.id, due: { lt: new Date() } }, { team: { is: { plan: { in: ['pro'] } } } }, false],
        }),
      },
      later: { where: async ({ load }) => ({ NOT: { teamId: (await load('Team', 1))?.id ?? '' } }), maxAge: 5 },
      plain: ({ entity }) => entity.ownerId === '',
      // @ts-expect-error
      key: { where: () => ({ onwerId: 'a' }) },
      // @ts-expect-error
      value: { where: () => ({ team: { is: { plan: 'gold' } } }) },
      // @ts-expect-error
      order: { where: () => ({ ownerId: { gt: 'a' } }) },
      // @ts-expect-error
      relation: { where: () => ({ team: { some: true } }) },
      // @ts-expect-error
      nothing: { where: () => ({ ownerId: null }) },
      // @ts-expect-error
      row: { where: ({ entity }) => Boolean(entity) },
    },
  });
  const scope = await access.scope({}, info);
  export const first: number | undefined = scope.prime('Post', await posts([]))[0]?.id;
  export const isAll: boolean = (await scope.filter('Post')).condition === true;

  const loose = { Post: { load: posts, properties: { id: 'integer' } } };
  export const named: Condition<typeof loose, 'Post'> = { id: { gte: 1 } };
  // @ts-expect-error
  export const stray: Condition<typeof loose, 'Post'> = { id: 1, idd: 1 };`;

it("knows each entity's properties, operators and relations in a condition", () => {
  const loose = `await createAccess({ entities: loose, checks: { a: { where: () => named } } });`;
  expect(errorsOf({ 'app.ts': `${CONDITIONS}\n${loose}` })).toEqual([]);
});

it("with the plugin, holds a condition to its rule's entity", async () => {
  const rules = [
    'view',
    'later',
    'plain',
    'key',
    'value',
    'order',
    'relation',
    'nothing',
    'row',
    'other',
  ]
    .map((check) => `@customAccess(check: "${check}", entity: "Post")`)
    .join(' ');
  const { prepend, content } = await plugin(
    buildSchema(`${accessTypeDefs} type Query { post: Post } type Post ${rules} { id: ID! }`),
    [],
  );
  const other = `// @ts-expect-error\n other: { where: () => ({ plan: 'pro' }) },\n plain:`;
  const app = CONDITIONS.replace('plain:', other);
  expect(errorsOf({ 'generated.ts': [...prepend, content].join('\n'), 'app.ts': app })).toEqual([]);
});

it('with the plugin, types params, and knows what alternatives, defaults and group files name', async () => {
  const schema = buildSchema(`${accessTypeDefs}
    directive @policy(policies: [[String!]!]!) on FIELD_DEFINITION
    type Query {
      a(id: ID!): Int @customAccess(check: "plan", entity: "Team", with: { plans: ["pro"], seats: 2 })
      b(id: ID!): Int @anyAccess(rules: [
        { all: ["add posts"], entity: "Team" }
        { check: "plan", entity: "Team", with: { plans: ["free", "pro"], note: { by: null } } }
      ])
      c(id: ID!): Int
      d: Int @policy(policies: [["audited"]])
    }`);
  const { prepend, content } = await plugin(schema, [], {
    standardDirectives: 'enforce',
    config: folder({
      'app.group.permissions.yml': 'add posts: Add',
      'group.role.lead.yml': 'label: Lead\ngroup_type: team\npermissions: [pin posts]',
      'app.access.yml': `
Query.c: { _any: [{ check: may, entity: Post, with: { name: pin posts } }] }
Query.*: { _custom_access: fallback }`,
    }),
  });
  const app = `import { createAccess } from 'fieldgate';
    import { isMine, posts, teams } from './db.js';
    await createAccess({
      entities: {
        Post: { load: posts },
        Team: { load: teams, properties: { plan: { enum: ['free', 'pro'] }, seats: 'integer' } },
      },
      checks: {
        plan: {
          where({ params }) {
            // @ts-expect-error
            params.seats.toFixed();
            // @ts-expect-error
            params.plan;
            params.note?.by satisfies null | undefined;
            return { HAS: 'add posts', plan: { in: params.plans }, seats: { gte: params.seats ?? 1 } };
          },
        },
        may: ({ account, entity, params }) => isMine(entity) && account.hasPermission(params.name),
        // @ts-expect-error
        audited: ({ params }) => params.name === '',
        fallback: () => false,
      },
    });`;
  expect(errorsOf({ 'generated.ts': [...prepend, content].join('\n'), 'app.ts': app })).toEqual([]);
  expect((await plugin(schema, [])).content).not.toContain('audited');
  await expect(plugin(schema, [], { standardDirectives: true })).rejects.toThrow(
    /fieldgate\/codegen.*"standardDirectives".*"enforce"/,
  );
});

it('takes literal values in a condition, whatever the form of the loaders', () => {
  const withLoader = (load) => `await createAccess({
    entities: {
      Team: { load: ${load}, properties: { id: 'string', tier: { enum: ['pro', 'free'] } } },
      Post: { load: posts, properties: { teamId: 'string' }, relations: { team: { entity: 'Team', key: 'teamId' } } },
    },
    checks: {
      a: { where: () => ({ tier: 'pro' }) },
      b: { where: () => ({ team: { is: { HAS: 'read' } } }) },
      c: { where: ({ account }) => ({ team: { is: { HAS: 'read', id: account.id } } }) },
      d: { where: async () => ({ OR: [{ tier: { in: ['pro'] } }, { HAS: 'read' }] }) },
      // @ts-expect-error
      e: { where: () => ({ tier: 'gold' }) },
      // @ts-expect-error
      f: { where: () => ({ team: { is: { HAS: 'raed' } } }) },
      // @ts-expect-error
      g: { where: () => ({ teir: 'pro' }) },
    },
  });`;
  const app = `import { createAccess } from 'fieldgate';
    import { posts, teams } from './db.js';
    declare module 'fieldgate' { interface Register { permission: 'read' } }
    ${withLoader('teams')}
    ${withLoader('async (ids) => teams(ids)')}`;
  expect(errorsOf({ 'app.ts': app })).toEqual([]);
});

it("takes a hand-made input or scope, and an entity's class with members of its own", () => {
  const app = `import { type Check, type CheckInput, createAccess, type Scope, type WhereInput } from 'fieldgate';
    import { isMine, posts } from './db.js';
    declare const { account, load, can, cacheability }: Scope;
    const scope: Scope = { account, load, can, cacheability };
    const input: CheckInput = { account, load, parent: 1, args: {}, entity: 1, vary: () => 1, context: {} };
    export const forWhere: WhereInput = input;
    export const check: Check = ({ holds, params }) => holds('a', 'Post', params.id).then((ok) => ok);
    scope.prime('Post', [{ id: 1 }]).map((row) => row.id);
    await scope.filter('Post');
    // @ts-expect-error
    await scope.holds(1);

    class Posts {
      load = posts;
      get properties() { return ['id']; }
    }
    class Drafts {
      load = posts;
      relations = ['author'];
      in = new Set<number>();
      private group = 7;
      idFrom(slug: string) { return slug.length + this.group; }
    }
    await createAccess({ entities: { Post: new Posts() }, checks: { a: ({ entity }) => isMine(entity) } });
    await createAccess({ entities: { Post: new Drafts() }, checks: { a: ({ entity }) => isMine(entity) } });`;
  expect(errorsOf({ 'app.ts': app })).toEqual([]);
});

it('takes arguments that an interface or a class describes, and no promise of them', () => {
  const app = `import { createAccess, type Scope } from 'fieldgate';
    interface Me { id: number; roles: string[]; email: string }
    interface Args { id: number }
    class Body { id = 1 }
    declare const me: Me, args: Args;
    const { scopeFor, whoCan } = await createAccess();
    const { assert, can } = await scopeFor(me);
    await assert('Mutation.close', args);
    await can('Mutation.close', new Body());
    await can('Query.history', { then: 1 });
    export const email: string | undefined = (await whoCan([me], 'Mutation.close', { args }))[0]?.email;
    // @ts-expect-error
    await assert('Mutation.close', Promise.resolve(args));
    export const byHand: Scope['can'] = (name: string, given?: Record<string, unknown>) => can(name, given);`;
  expect(errorsOf({ 'app.ts': app })).toEqual([]);
}, 60_000);
