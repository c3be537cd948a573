export const USERS = ['ann', 'bo'];
export const STORED_IDS = [1, 2, 3, 4, 5, 6];
/** No row has these. Only a write uses the last two. */
export const [DANGLING, ...FREE_IDS] = [99, 100, 101];

const key = (preset) => ({ type: 'integer', preset, values: [...STORED_IDS, DANGLING, null] });
const person = (preset) => ({ type: 'string', preset, values: [...USERS, 'ann', null] });
const flag = (preset, values = [true, false]) => ({ type: 'boolean', preset, values });
const level = { type: 'integer', preset: 2, values: [1, 2, 3, null] };
const deleted = flag(false, [false, false, false, false, false, true]);
const one = (entity, key) => ({ entity, key });
const many = (entity, foreignKey) => ({ entity, foreignKey });

/** A column's `preset` is its default in the database. A link puts a folder into one more folder. */
export const ENTITIES = {
  Folder: {
    columns: {
      parentId: { ...key(1), values: [...key().values, null, null, null] },
      ownerId: person('ann'),
      inherits: flag(true),
      deleted,
    },
    relations: {
      parent: one('Folder', 'parentId'),
      children: many('Folder', 'parentId'),
      links: many('Link', 'childId'),
      docs: many('Doc', 'folderId'),
    },
    in: ['parent', 'links'],
    addPermission: 'add',
    circles: [['parent'], ['children'], ['links', 'folder']],
  },
  Link: {
    columns: { childId: key(2), folderId: key(3), deleted },
    relations: { child: one('Folder', 'childId'), folder: one('Folder', 'folderId') },
    in: ['folder'],
    addPermission: 'add',
  },
  Doc: {
    columns: { folderId: key(null), ownerId: person('bo'), level, deleted },
    relations: { folder: one('Folder', 'folderId'), shares: many('Share', 'docId') },
    in: ['folder'],
    addPermission: 'add',
  },
  Share: {
    columns: { docId: key(1), userId: person('ann'), level, deleted },
    relations: { doc: one('Doc', 'docId') },
    in: ['doc'],
    addPermission: 'share',
  },
};

export const GROUP_ROLES = { owner: ['edit', 'add', 'share'], editor: ['edit'], filer: ['add'] };

/** Makes the tables anew. Keys are random, so folders lie in circles and some keys dangle. */
export async function fillTables(db, random) {
  for (const [entity, { columns }] of Object.entries(ENTITIES)) {
    const definitions = Object.entries(columns).map(
      ([name, { type, preset }]) =>
        `${name} ${type === 'string' ? 'text' : type} default ${type === 'string' ? `'${preset}'` : preset}`,
    );
    await db.query(`drop table if exists ${entity}`);
    await db.query(`create table ${entity} (id integer primary key autoincrement, ${definitions})`);
    // So that the database never picks an id which a write may name.
    await db.query('insert into sqlite_sequence values (?, 1000)', [entity]);
    for (const id of STORED_IDS.slice(0, entity === 'Link' ? 3 : undefined)) {
      const values = Object.entries(columns).map(([name, each]) => [name, random.pick(each.values)]);
      await insert(db, entity, { id, ...Object.fromEntries(values) });
    }
  }
}

export async function select(db, entity, column = 'id', keys = undefined) {
  const where = keys ? `where ${column} in (${keys.map(() => '?')})` : '';
  const read = (name, value) =>
    typeof value !== 'bigint' ? value : ENTITIES[entity].columns[name]?.type === 'boolean' ? value === 1n : Number(value);
  return (await db.query(`select * from ${entity} ${where}`, keys)).map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, read(name, value)])),
  );
}

export async function readTables(db) {
  const tables = {};
  for (const entity of Object.keys(ENTITIES)) tables[entity] = await select(db, entity);
  return tables;
}

/** An upsert, as a careless resolver would make. Gives the row's id. */
async function insert(db, entity, values) {
  const row = { id: null, ...values };
  const names = Object.keys(row);
  const text = `insert or replace into ${entity} (${names}) values (${names.map(() => '?')}) returning id`;
  return Number((await db.query(text, Object.values(row)))[0].id);
}

async function update(db, entity, { id, ...values }) {
  const assignments = ['id = id', ...Object.keys(values).map((name) => `${name} = ?`)];
  await db.query(`update ${entity} set ${assignments} where id = ?`, [...Object.values(values), id]);
  return id;
}

/** Does a write in a transaction, and rolls it back. Gives the ids of its rows, and the tables as it left them. */
export async function tryWrite(db, { kind, entity }, items) {
  const transaction = await db.client.transaction('write');
  const query = async (sql, args = []) => (await transaction.execute({ sql, args })).rows;
  try {
    const ids = [];
    for (const item of items) ids.push(await (kind === 'creates' ? insert : update)({ query }, entity, item));
    return { ids, tables: await readTables({ query }) };
  } finally {
    await transaction.rollback();
  }
}
