import DataLoader from 'dataloader';
import { redisInvalidation } from 'fieldgate/redis';
import { createAccess, protectSchema } from 'fieldgate';
import { graphql } from 'graphql';
import { buildTestSchema } from '../../fixtures/setup.js';

export const DOC_IDS = ['1', '2', '3'];
export const FOLDER_IDS = ['x', 'y', 'z'];
/** `Note` rows are written without invalidation, so only this ends their decisions. */
export const NOTE_MAX_AGE = 10;

const SDL = `
  type Query {
    docs: [Doc]
    page: Page @public
    byRole: [FolderByRole]
    byCheck: [FolderByCheck]
    byOwner: [FolderByOwner]
  }
  type Page { docs: [Doc] }
  type Doc @customAccess(check: "view", entity: "Doc") { id: ID }
  type FolderByRole @permission(all: ["open"], entity: "Folder") { id: ID }
  type FolderByCheck @customAccess(check: "opens", entity: "Folder") { id: ID }
  type FolderByOwner @customAccess(check: "owns", entity: "Folder") { id: ID }
  type Mutation {
    writeEach(change: Int!, ids: [ID!]!): [ID] @public @invalidates(entity: "Doc", idArg: "ids")
    transact(change: Int!, id: ID!, commits: Boolean!): ID @public @invalidates(entity: "Doc")
    transactByHand(change: Int!, id: ID!, commits: Boolean!): ID @public
  }
`;

/** The rule in plain terms, for the evaluator. `view` below says the same through the engine. */
export function evaluate(user, { doc, team, note, editorsSeeAll }) {
  if (!doc) return false;
  if (doc.isPublic) return true;
  if (editorsSeeAll && user.roles.includes('editor')) return true;
  if (doc.owner === user.id) return true;
  return team?.member === user.id && !note?.isLocked;
}

/** The folder in which each user has a role. */
const HOMES = { ann: 'x', bo: 'y', ed: 'z' };

/** Whether a folder that exists is one that the user may open, with no help from those above it. */
export function opensAlone(user, way, id, folder) {
  return way === 'byOwner' ? folder.owner === user.id : HOMES[user.id] === id;
}

/** One process of an application that declares nothing. `world` has its rows, and its delays. */
export async function startApplication(world, redis) {
  const editor = { id: 'editor', permissions: [] };
  const entity = (type, maxAge) => ({ load: (ids) => world.load(type, ids), maxAge });
  const loadDocs = async (ids, context) =>
    context?.loader
      ? (await context.loader.loadMany(ids)).filter(Boolean)
      : world.load('Doc', ids, context?.transaction);
  const access = await createAccess({
    permissions: { 'see all': 'See all', open: 'Open folders' },
    roles: [editor, { id: 'opener', groupType: 'folder', permissions: ['open'] }],
    entities: {
      Doc: { load: loadDocs, maxAge: 3600, varyBy: [] },
      Team: entity('Team', 3600),
      Note: entity('Note', NOTE_MAX_AGE),
      Folder: {
        ...entity('Folder', 3600),
        properties: { id: 'string', parentId: 'string', owner: 'string', isBinned: 'boolean' },
        relations: { parent: { entity: 'Folder', key: 'parentId' } },
        group: 'folder',
        in: 'parent',
        exists: { isBinned: false },
      },
    },
    checks: {
      opens: ({ entity, holds }) => holds('open', 'Folder', entity.id),
      owns: {
        where: ({ account }) => ({ REACHES: { via: 'parent', where: { owner: account.id } } }),
      },
      async view({ account, entity, load }) {
        if (entity.isPublic) return true;
        await world.pause();
        if (account.hasPermission('see all')) return true;
        if (entity.owner === account.id) return true;
        const team = await load('Team', entity.teamId);
        return team?.member === account.id && !(await load('Note', 'lock'))?.isLocked;
      },
    },
    invalidation: redis && redisInvalidation(redis),
  });

  async function transact(_root, { change, id, commits }, context, info) {
    context.transaction = change;
    const scope = await access.scope(context, info);
    await scope.load('Doc', id);
    await scope.can('Doc', {}, id);
    await (await access.scopeFor(context.user, { context })).can('Doc', {}, id);
    await world.pause();
    if (commits) await world.commit(change, id);
    context.transaction = undefined;
    return id;
  }
  const docs = () => DOC_IDS.map((id) => ({ id }));
  const folders = () => FOLDER_IDS.map((id) => ({ id }));
  const resolvers = {
    Query: {
      docs,
      byRole: folders,
      byCheck: folders,
      byOwner: folders,
      async page(_root, _args, context) {
        context.loader = new DataLoader(async (ids) => {
          const rows = await world.load('Doc', ids);
          return ids.map((id) => rows.find((row) => row.id === id));
        });
        await context.loader.loadMany(DOC_IDS);
        await world.pause();
        return {};
      },
    },
    Page: { docs },
    Mutation: {
      writeEach: (_root, { change, ids }) =>
        ids.map(async (id) => {
          await world.pause();
          await world.commit(change, id);
          return id;
        }),
      transact,
      async transactByHand(root, args, context, info) {
        await transact(root, args, context, info);
        if (args.commits) await access.invalidate([`Doc:${args.id}`]);
        return args.id;
      },
    },
  };
  const schema = protectSchema(buildTestSchema(access, SDL, resolvers), access, {
    account: ({ user }) => user,
  });
  async function run(user, source) {
    const { data, errors = [] } = await graphql({ schema, source, contextValue: { user } });
    const fault = errors.find(({ extensions }) => extensions.code !== 'FORBIDDEN');
    if (fault) throw fault;
    return data;
  }

  // As a worker would, it keeps each user's scope for as long as it lives.
  const scopes = {};
  const scopeOf = (user) => (scopes[user.id] ??= access.scopeFor(user));
  const forEachDoc = (ask) => Promise.all(DOC_IDS.map(ask));
  const isDenied = (error) =>
    error.extensions?.code === 'FORBIDDEN' ? false : Promise.reject(error);
  const ways = {
    query: async (user) => (await run(user, '{ docs { id } }')).docs.map(Boolean),
    preloaded: async (user) => (await run(user, '{ page { docs { id } } }')).page.docs.map(Boolean),
    assert: (user) =>
      forEachDoc(async (id) =>
        (await scopeOf(user)).assert('Doc', {}, id).then(() => true, isDenied),
      ),
    why: (user) =>
      forEachDoc(async (id) => (await (await scopeOf(user)).why('Doc', {}, id)).allowed),
    whoCan: (user) =>
      forEachDoc(async (id) => (await access.whoCan([null, user], 'Doc', { id })).includes(user)),
  };

  return {
    read: (user, way) => ways[way](user),
    async readFolders(user, way) {
      const memberships = [{ type: 'folder', id: HOMES[user.id], roles: ['opener'] }];
      return (await run({ ...user, memberships }, `{ ${way} { id } }`))[way].map(Boolean);
    },
    mutate: (user, field) => run(user, `mutation { ${field} }`),
    invalidate: (tags) => access.invalidate(tags),
    setPolicy(editorsSeeAll) {
      editor.permissions = editorsSeeAll ? ['see all'] : [];
      return access.reload();
    },
    setTime: async (time) => void (Date.now = () => time),
    stats: async () => access.stats(),
    close: () => access.close(),
  };
}
