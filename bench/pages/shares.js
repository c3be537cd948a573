import pg from 'pg';

export const [DOCS, SHARES_EACH] = [50, 500];

/** Documents, each of which is shared with the users 1 to 500. Gives the database's URL. */
export async function createShares(server) {
  const url = server.urlOf('postgres');
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`
    CREATE TABLE docs AS SELECT id, 'Title ' || id AS title, repeat('Text. ', 40) AS body, now() - id * interval '1 hour' AS "publishedAt"
      FROM generate_series(1, ${DOCS}) id;
    CREATE TABLE shares AS SELECT id AS "docId", n AS "userId" FROM docs, generate_series(1, ${SHARES_EACH}) n;
    ALTER TABLE docs ADD PRIMARY KEY (id);
    ALTER TABLE shares ADD PRIMARY KEY ("docId", "userId");
    CREATE INDEX ON shares ("userId")`);
  await client.query('VACUUM ANALYZE');
  await client.end();
  return url;
}
