import { setup, table } from '../fixtures/setup.js';

export const VIEW = '@customAccess(check: "view", entity: "Doc")';
export const READ = '@permission(all: ["read"], entity: "Doc")';
export const LIVE = { deleted: false };

/** Someone with the role `reader` in these folders. */
export const readerOf = (...ids) => ({
  id: 'ann',
  roles: [],
  memberships: ids.map((id) => ({ type: 'folder', id, roles: ['reader'] })),
});

/** A folder that is shared with the caller, or lies in one and inherits from it. */
export const sharedWith = ({ id }) => ({
  REACHES: {
    via: 'parent',
    where: { shares: { some: { userId: id } } },
    while: { inherits: true },
  },
});
export const inFolder = (condition) => ({
  where: (input) => ({ folder: { is: condition(input) } }),
});
export const inShared = inFolder(({ account }) => sharedWith(account));

/** Parents for folders 1 to `length`, each of which lies in the one before. */
export const chain = (length) => Array.from({ length }, (_, index) => index || null);

/** A to-many relation over rows in memory, which records each call's ids and filter. */
export function toMany(entity, foreignKey, rows) {
  const calls = [];
  const load = async (ids, _context, filter) => {
    calls.push({ ids, filter });
    const wanted = new Set(ids);
    return rows.filter((row) => wanted.has(String(row[foreignKey]))).map((row) => ({ ...row }));
  };
  return { rows, calls, relation: { entity, foreignKey, load } };
}

/**
 * Folder `n` lies in `parents[n - 1]`, and document `n` in `homes[n - 1]`, which by default is folder
 * `n`. `shared` lists folders that are shared with ann. By default 1 holds 2, 2 holds 3, and 4 is apart.
 */
export function drive({
  parents = [null, 1, 2, null],
  homes = parents.map((_, index) => index + 1),
  shared = [],
  rules = VIEW,
  sdl = '',
  checks,
  entities,
  resolvers,
  ...options
} = {}) {
  const folders = table(
    parents.map((parentId, index) => ({ id: index + 1, parentId, inherits: true, ...LIVE })),
  );
  const docs = table(homes.map((folderId, index) => ({ id: index + 1, folderId, ...LIVE })));
  const shares = toMany(
    'Share',
    'folderId',
    shared.map((folderId) => ({ folderId, userId: 'ann', until: null, ...LIVE })),
  );
  const children = toMany('Folder', 'parentId', folders.rows);
  return {
    tables: { folders, docs, shares, children },
    sdl: `type Query { docs: [Doc!]! @public @omitDenied } type Doc ${rules} { id: Int! } ${sdl}`,
    resolvers: { ...resolvers, Query: { docs: () => docs.rows, ...resolvers?.Query } },
    roles: [{ id: 'reader', groupType: 'folder', permissions: ['read'] }],
    entities: {
      ...entities,
      Doc: {
        ...docs.entity,
        properties: { id: 'integer', folderId: 'integer', deleted: 'boolean' },
        relations: { folder: { entity: 'Folder', key: 'folderId' } },
        in: 'folder',
        ...entities?.Doc,
      },
      Folder: {
        ...folders.entity,
        properties: { id: 'integer', parentId: 'integer', inherits: 'boolean', deleted: 'boolean' },
        relations: {
          parent: { entity: 'Folder', key: 'parentId' },
          children: children.relation,
          shares: shares.relation,
        },
        group: 'folder',
        in: 'parent',
        ...entities?.Folder,
      },
      Share: {
        load: () => [],
        properties: { folderId: 'integer', userId: 'string', until: 'date', deleted: 'boolean' },
        ...entities?.Share,
      },
    },
    checks: { view: inShared, ...checks },
    ...options,
  };
}

/** The drive on a server. `change` writes to a row and invalidates it. */
export async function startDrive(options, serve = setup) {
  const { tables, ...app } = drive(options);
  const server = await serve(app);
  const seenBy = async (user) =>
    (await server.run('{ docs { id } }', user)).data?.docs.map(({ id }) => id);
  async function change(type, id, values) {
    Object.assign({ Doc: tables.docs, Folder: tables.folders }[type].rows[id - 1], values);
    await server.access.invalidate([`${type}:${id}`]);
  }
  const scopeOf = (user) => server.access.scopeFor(user);
  return { ...server, ...tables, seenBy, change, scopeOf };
}
