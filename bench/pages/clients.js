/**
 * The application's queries, on each database client. `page` takes a `where` in that client's form.
 * Prisma is loaded only by the processes that use it.
 */
export const CLIENTS = {
  pg(pool, table = 'posts') {
    const rowsOf = async (text, values) => (await pool.query(text, values)).rows;
    return {
      byIds: (ids) => rowsOf(`select * from ${table} where id = any($1)`, [ids]),
      async page({ text, values }, first) {
        const from = `from ${table} where ${text}`;
        const nodes = await rowsOf(
          `select * ${from} order by "publishedAt" desc limit $${values.length + 1}`,
          [...values, first],
        );
        const [{ count }] = await rowsOf(`select count(*) ${from}`, values);
        return { nodes, total: Number(count) };
      },
    };
  },

  async prisma(pool, extension) {
    const { PrismaPg } = await import('@prisma/adapter-pg');
    const { PrismaClient } = await import('../node_modules/.pages-client/index.js');
    const plain = new PrismaClient({ adapter: new PrismaPg(pool) });
    const { post } = extension ? plain.$extends(extension) : plain;
    return {
      byIds: (ids) => post.findMany({ where: { id: { in: ids.map(Number) } } }),
      page: async (where, take) => ({
        nodes: await post.findMany({ where, orderBy: { publishedAt: 'desc' }, take }),
        total: await post.count({ where }),
      }),
    };
  },
};
