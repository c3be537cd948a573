import { runEach } from './runEach.js';

/** In each tree, the first 12 folders lie one in another, and each of the rest lies in one of the first 11. */
const TREE = 100;
const DEPTH = 12;
const DOCS_PER_FOLDER = 10;

/** Each tree has one folder in the bin, which holds no other. */
const IN_BIN = TREE - 1;

const foldersFor = (rows) => rows / DOCS_PER_FOLDER;

/** The tops of one tree in a hundred, so the caller may see about 1% of the documents. */
export const myFolders = (rows) =>
  Array.from({ length: foldersFor(rows) / TREE / 100 }, (_, index) => (index * 100 + 7) * TREE);

/** Makes a database of `rows` documents, in which a higher id is newer, and gives its URL. */
export async function createFolders(server, rows) {
  const folders = foldersFor(rows);
  await runEach(server.urlOf('postgres'), ['create database folders']);
  await runEach(server.urlOf('folders'), [
    `create unlogged table folders as select
       id,
       case
         when id % ${TREE} >= ${DEPTH} then id - id % ${TREE} + id % ${TREE} % ${DEPTH - 1}
         when id % ${TREE} > 0 then id - 1
       end as "parentId",
       id % ${TREE} = ${IN_BIN} as "isDeleted"
     from generate_series(0, ${folders - 1}) as id`,
    `create unlogged table docs as select
       id,
       id % ${folders} as "folderId",
       (timestamptz '2020-01-01Z' + id * interval '1 minute')::timestamptz(3) as "publishedAt",
       'title of doc ' || id as title,
       'body of doc ' || id as body
     from generate_series(1, ${rows}) as id`,
    ...['folders', 'docs'].map((table) => `alter table ${table} add primary key (id)`),
    'create index folders_by_parent on folders ("parentId")',
    'create index docs_by_folder on docs ("folderId", "publishedAt")',
    'create index docs_by_date on docs ("publishedAt")',
    'vacuum analyze',
  ]);
  return server.urlOf('folders');
}

/** The answer that the caller must get, worked out without the database. */
export function pageOf(rows, first) {
  const [tops, ids] = [new Set(myFolders(rows)), []];
  for (let id = rows; id > 0; id--) {
    const folder = id % foldersFor(rows);
    if (tops.has(folder - (folder % TREE)) && folder % TREE !== IN_BIN) ids.push(id);
  }
  const docOf = (id) => ({ id, title: `title of doc ${id}`, body: `body of doc ${id}` });
  return { total: ids.length, nodes: ids.slice(0, first).map(docOf) };
}
