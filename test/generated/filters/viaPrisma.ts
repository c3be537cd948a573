import { toPrisma } from 'fieldgate/prisma';
import { openPrisma } from '../../fixtures/prisma.js';
import { mapValues } from './tables.js';
import { ENTITIES, STATES } from './world.js';

const TYPES = {
  string: 'String',
  uuid: 'String',
  int: 'Int',
  bigint: 'BigInt',
  number: 'Float',
  boolean: 'Boolean',
  date: 'DateTime',
  enum: 'State',
};
const POSTGRES_TYPES = { uuid: '@db.Uuid', date: '@db.Timestamptz(3)' };

/** The two limits in docs/prisma.md that these tables meet. Only PostgreSQL's models have lists. */
const CANNOT_COMPARE = {
  // The collation ignores case, accents and trailing spaces.
  mysql: ['string', 'enum', 'hasSome'],
  // A text column holds UUIDs in upper case.
  sqlite: ['uuid', 'hasSome'],
  postgres: [],
};

const MAX_DEPTH = 2;

function printModel(dialect, [entity, { columns, lists = {}, relations }]) {
  const fields = Object.entries(columns).map(([name, kind]) => {
    const native = (dialect === 'postgres' && POSTGRES_TYPES[kind]) || '';
    return `${name} ${TYPES[kind]}${name === 'id' ? ' @id' : '?'} ${native}`;
  });
  for (const [name, kind] of dialect === 'postgres' ? Object.entries(lists) : [])
    fields.push(`${name} ${TYPES[kind]}[] ${POSTGRES_TYPES[kind] ?? ''}`);
  const links = Object.entries(relations).map(([name, { entity: other, key, foreignKey }]) =>
    key
      ? `${name} ${other}? @relation("${entity}.${key}", fields: [${key}], references: [id])`
      : `${name} ${other}[] @relation("${other}.${foreignKey}")`,
  );
  return [`model ${entity} {`, ...fields, ...links, '}'].join('\n');
}

export async function viaPrisma(db, dialect) {
  const schema = [
    ...Object.entries(ENTITIES).map((entry) => printModel(dialect, entry)),
    ['enum State {', ...STATES, '}'].join('\n'),
  ].join('\n');
  const { prisma, close } = await openPrisma(dialect, db.url, schema, {
    timestampFormat: 'unixepoch-ms',
  });
  const models = mapValues(ENTITIES, ({ columns }) => ({
    optional: Object.keys(columns).filter((name) => name !== 'id'),
    bigInt: Object.keys(columns).filter((name) => columns[name] === 'bigint'),
    maxDepth: MAX_DEPTH,
    ...(dialect === 'postgres' && { provider: 'postgresql' }),
  }));
  return {
    close,
    maxDepth: MAX_DEPTH,
    refusal: dialect === 'postgres' ? /with the property "/ : /with the property "|"startsWith" on "/,
    canRun: (uses) => !CANNOT_COMPARE[dialect].some((kind) => uses.has(kind)),
    select: (filter) =>
      prisma[filter.entity.toLowerCase()].findMany({
        where: toPrisma(filter, models),
        select: { id: true },
      }),
  };
}
