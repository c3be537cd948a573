import { randomUUID } from 'node:crypto';
import { eq } from 'drizzle-orm';
import { toDrizzle } from 'fieldgate/drizzle';
import { access } from './access.js';
import { db, type FileRow, files, type FolderRow, folders, links, shares } from './db.js';
import { tables } from './entities.js';
import type { Resolvers } from './generated/types.js';

async function addFolder(values: typeof folders.$inferInsert): Promise<FolderRow | null> {
  const [folder] = await db.insert(folders).values(values).returning();
  if (folder) await access.invalidate([`Folder:${folder.id}`]);
  return folder ?? null;
}

async function updateFolder(id: number, values: Partial<FolderRow>): Promise<FolderRow | null> {
  const [folder] = await db
    .update(folders)
    .set({ ...values, id })
    .where(eq(folders.id, id))
    .returning();
  return folder ?? null;
}

async function updateFile(id: number, values: Partial<FileRow>): Promise<FileRow | null> {
  const [file] = await db
    .update(files)
    .set({ ...values, id })
    .where(eq(files.id, id))
    .returning();
  return file ?? null;
}

/** No resolver checks access. The lists take their filters from the schema's rules. */
export const resolvers: Resolvers = {
  Query: {
    async folders(_root, { first }, context, info) {
      const scope = await access.scope(context, info);
      const visible = toDrizzle(await scope.filter('Folder'), tables, 'Folder');
      const rows = await db.select().from(folders).where(visible).orderBy(folders.id).limit(first);
      return { total: await db.$count(folders, visible), nodes: scope.prime('Folder', rows) };
    },
    async files(_root, { first }, context, info) {
      const scope = await access.scope(context, info);
      const visible = toDrizzle(await scope.filter('File'), tables, 'File');
      const rows = await db.select().from(files).where(visible).orderBy(files.id).limit(first);
      return { total: await db.$count(files, visible), nodes: scope.prime('File', rows) };
    },
    file: async (_root, { id }, context, info) =>
      (await access.scope(context, info)).load('File', id),
    async bin(_root, _args, context, info) {
      const scope = await access.scope(context, info);
      const visible = toDrizzle(await scope.filter('BinnedFile'), tables, 'BinnedFile');
      return db.select().from(files).where(visible).orderBy(files.id);
    },
  },
  Mutation: {
    async createDrive(_root, { name }, context, info) {
      const { account } = await access.scope(context, info);
      return addFolder({ name, ownerId: account.id });
    },
    createFolder: (_root, values) => addFolder(values),
    editFolder: (_root, { id, patch }) =>
      updateFolder(id, { name: patch.name ?? undefined, inherits: patch.inherits ?? undefined }),
    moveFolder: (_root, { id, parentId }) => updateFolder(id, { parentId }),
    binFolder: async (_root, { id }) => Boolean(await updateFolder(id, { binned: true })),
    restoreFolder: (_root, { id }) => updateFolder(id, { binned: false }),

    async createFile(_root, values) {
      const [file] = await db.insert(files).values(values).returning();
      if (file) await access.invalidate([`File:${file.id}`]);
      return file ?? null;
    },
    async editFile(_root, { id, patch: { name, folderId, binned } }) {
      const values = {
        name: name ?? undefined,
        folderId: folderId ?? undefined,
        binned: binned ?? undefined,
      };
      return Boolean(await updateFile(id, values));
    },
    restoreFile: (_root, { id }) => updateFile(id, { binned: false }),

    async share(_root, values) {
      const [share] = await db.insert(shares).values(values).returning();
      return share?.id ?? null;
    },
    async unshare(_root, { id }) {
      await db.delete(shares).where(eq(shares.id, id));
      return true;
    },
    async createLink(_root, { folderId, minutes }) {
      const [token, expiresAt] = [randomUUID(), new Date(Date.now() + minutes * 60_000)];
      await db.insert(links).values({ folderId, token, expiresAt });
      return token;
    },
  },
};
