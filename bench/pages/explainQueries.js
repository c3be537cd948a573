const indexesIn = ({ 'Index Name': index, 'Index Cond': condition, Plans: parts = [] }) => [
  // Without a condition, the whole index is read.
  ...(condition ? [index] : []),
  ...parts.flatMap(indexesIn),
];

/** For each query that `work` sends through `pool`, the indexes that PostgreSQL would search. */
export async function explainQueries(pool, work) {
  const sent = [];
  const { query } = pool;
  pool.query = (statement, values) => {
    sent.push([statement.text ?? statement, values ?? statement.values]);
    return query.call(pool, statement, values);
  };
  await work();
  pool.query = query;
  const indexes = [];
  for (const [text, values] of sent) {
    const { rows } = await pool.query(`explain (format json) ${text}`, values);
    indexes.push(indexesIn(rows[0]['QUERY PLAN'][0].Plan));
  }
  return indexes;
}
