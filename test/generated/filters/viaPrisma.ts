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

/** The two limits in docs/prisma.md that these tables meet. */
const CANNOT_COMPARE = {
  // The collation ignores case, accents and trailing spaces.
  mysql: ['string', 'enum'],
  // A text column holds UUIDs in upper case.
  sqlite: ['uuid'],
  postgres: [],
};

function printModel(dialect, [entity, { columns, relations }]) {
  const fields = Object.entries(columns).map(([name, kind]) => {
    const native = (dialect === 'postgres' && POSTGRES_TYPES[kind]) || '';
    return `${name} ${TYPES[kind]}${name === 'id' ? ' @id' : '?'} ${native}`;
  });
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
  }));
  return {
    close,
    canRun: (uses) => !CANNOT_COMPARE[dialect].some((kind) => uses.has(kind)),
    select: (filter) =>
      prisma[filter.entity.toLowerCase()].findMany({
        where: toPrisma(filter, models),
        select: { id: true },
      }),
  };
}
