import { property } from 'fieldgate';
import { expect } from 'vitest';
import { setup } from '../../fixtures/setup.js';
import { forCaller } from './conditions.js';
import { mapValues, placeholders, quoteName } from './tables.js';
import { ENTITIES, EXISTS, STATES } from './world.js';

const PROPERTY_TYPES = { int: 'integer', bigint: 'integer', enum: { enum: STATES } };

const typeOf = (kind) => PROPERTY_TYPES[kind] ?? kind;

/** SQLite has no type for dates. A list comes as JSON, or from a driver that does not know the enum as `{a,b}`. */
function decode(value, name) {
  if (ENTITIES.Item.columns[name] === 'date' && typeof value === 'bigint') return new Date(Number(value));
  if (!(name in ENTITIES.Item.lists) || typeof value !== 'string') return value;
  if (!value.startsWith('{')) return JSON.parse(value);
  return (value.match(/\w+/g) ?? []).map((item) => (item === 'NULL' ? null : item));
}

async function read(db, text, values) {
  return (await db.query(text, values)).map((row) => mapValues(row, decode));
}

/** Loads by one column. As an application's loader may, it finds rows whose key differs in case. */
function loaderOf(db, dialect, entity, column) {
  const text = dialect === 'mysql' ? 'char' : 'text';
  const key = `lower(cast(${quoteName(dialect, column)} as ${text}))`;
  return (ids) =>
    read(db,
      `select * from ${quoteName(dialect, entity)} where ${key} in (${placeholders(dialect, ids)})`,
      ids.map((id) => id.toLowerCase()),
    );
}

/** A server with an empty cache, whose one rule is the condition. Rows are as the driver gives them. */
export async function guarded(db, dialect, { entity, condition, hasBin }) {
  let filter;
  const { access, logs, raw } = await setup({
    sdl: `
      type Query { rows(prime: Boolean!): [${entity}]! @public }
      type ${entity} @customAccess(check: "rule", entity: "${entity}") { id: ID! }
    `,
    resolvers: {
      Query: {
        async rows(_, { prime }, context, info) {
          const scope = await access.scope(context, info);
          const rows = await read(db, `select * from ${quoteName(dialect, entity)}`);
          if (!prime) return rows.map(({ id }) => ({ id }));
          filter = await scope.filter(entity);
          return scope.prime(entity, rows);
        },
      },
      [entity]: { id: ({ id }) => String(id) },
    },
    entities: mapValues(ENTITIES, ({ columns, lists = {}, relations }, name) => ({
      load: loaderOf(db, dialect, name, 'id'),
      maxAge: 300,
      ...(hasBin && columns.gone && { exists: EXISTS }),
      properties: { ...mapValues(columns, typeOf), ...mapValues(lists, (kind) => ({ list: typeOf(kind) })) },
      relations: mapValues(relations, (link) =>
        link.key ? link : { ...link, load: loaderOf(db, dialect, link.entity, link.foreignKey) },
      ),
    })),
    checks: { rule: { where: ({ account }) => forCaller(condition, account.id, property) } },
  });

  /** The ids that the guard lets through. A primed request also gives the filter that it got. */
  return async function request(user, { prime = false } = {}) {
    const { data, errors = [] } = await raw(`{ rows(prime: ${prime}) { id } }`, user);
    const isDenial = ({ extensions }) => ['FORBIDDEN', 'UNAUTHENTICATED'].includes(extensions.code);
    const faults = [...logs, ...errors.filter((error) => !isDenial(error))];
    expect(faults).toEqual([]);
    return { rows: data.rows.filter(Boolean), filter };
  };
}
