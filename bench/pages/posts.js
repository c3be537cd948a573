import { runEach } from './runEach.js';

/** They take turns to own a post, so each owns 1%, spread over the whole table. */
export const OWNERS = 100;

/** Makes a database of `rows` posts, in which a higher id is newer, and gives its URL. */
export async function createPosts(server, rows) {
  const database = `posts_${rows}`;
  await runEach(server.urlOf('postgres'), [`create database ${database}`]);
  await runEach(server.urlOf(database), [
    `create unlogged table posts as select
       id,
       id % ${OWNERS} as "ownerId",
       (timestamptz '2020-01-01Z' + id * interval '1 minute')::timestamptz(3) as "publishedAt",
       'title of post ' || id as title,
       'body of post ' || id as body
     from generate_series(1, ${rows}) as id`,
    'alter table posts add primary key (id)',
    'create index posts_by_owner on posts ("ownerId", "publishedAt")',
    'vacuum analyze posts',
  ]);
  return server.urlOf(database);
}

/** The answer that an owner must get, worked out without the database. */
export function pageOf(ownerId, rows, first) {
  const ids = [];
  for (let id = rows; id > 0; id--) if (id % OWNERS === ownerId) ids.push(id);
  const postOf = (id) => ({ id, title: `title of post ${id}`, body: `body of post ${id}` });
  return { total: ids.length, nodes: ids.slice(0, first).map(postOf) };
}
