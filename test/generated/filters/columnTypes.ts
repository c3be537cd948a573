const UUIDS = ['abcdef01-2345-4789-abcd-ef0123456789', '00ff00ff-80c3-4789-abcd-ef0123456700'];
const hexOf = (uuid) => uuid.replaceAll('-', '');
const uuidOf = (bytes) =>
  Buffer.from(bytes).toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
/** The order of MySQL's `uuid_to_bin(id, 1)`, and back. */
const swap = (hex) => hex.slice(12, 16) + hex.slice(8, 12) + hex.slice(0, 8) + hex.slice(16);
const unswap = (hex) => hex.slice(8, 16) + hex.slice(4, 8) + hex.slice(0, 4) + hex.slice(16);

const quoted = (...texts) => texts.map((text) => `'${text}'`);
const STATE = { enum: ['open', 'shut', '1'] };
const TIMES = ['1969-12-31 23:59:59.9995', '2024-01-01 00:00:00', '2024-01-01 12:00:00.000600', '2024-01-01 12:00:00.001'];

/**
 * A column of `sqlType` that is declared as `type`, and holds the SQL literals `stored`. Conditions
 * use what the driver reads of those, and `others`. `mapping` is what the adapter is told, `decode` is
 * what a loader would do, and `scans` says that no plain index serves it.
 */
const column = (sqlType, type, stored, others = [], more = {}) => ({ sqlType, type, stored, others, ...more });
const told = (each) => ({ ...each, mapping: { sqlType: each.sqlType } });
const scanned = (each) => ({ ...each, scans: true });

const text = (sqlType) => column(sqlType, 'string', quoted('ann', 'Ann', 'ann ', 'änn', '7', ''), ['ann', 'ANN', '07', '😀']);
const integer = (sqlType) => column(sqlType, 'integer', [0, 7, 127], [-1, 2 ** 40, '9'.repeat(30)]);
const number = (sqlType, ...more) => column(sqlType, 'number', [0, 0.1, 0.3, -1.5, 19.99, ...more], [0.1 + 0.2, 19.991, 5e-324, -Number.MAX_VALUE]);
const time = (sqlType, times = TIMES) => column(sqlType, 'date', quoted(...times), ['2024-01-01T12:00:00Z', '2024-01-01T00:00:00.001Z']);
const uuid = (sqlType) => column(sqlType, 'uuid', quoted(...UUIDS, UUIDS[0].toUpperCase()), [UUIDS[0].replace('a', 'b')]);
const state = (sqlType) => column(sqlType, STATE, quoted('open', 'shut'), ['1', 'OPEN']);
const boolean = (sqlType) => scanned(column(sqlType, 'boolean', ['true', 'false']));
const digits = (sqlType) => scanned(column(sqlType, 'string', [7, 0], ['7a', '07', ' 7', '7.0', 'a', '']));
const binaryUuid = (sqlType, literal) => told(column(sqlType, 'uuid', UUIDS.map(hexOf).map(literal), [], { decode: uuidOf }));
const blob = (hex) => `x'${hex}'`;

const ENCODED = [
  column('smallint', STATE, [0, 1], ['1'], {
    mapping: { encode: (value) => STATE.enum.indexOf(value) },
    decode: (stored) => STATE.enum[stored],
  }),
  column('varchar(20)', 'string', quoted('user:ann', 'user:Ann', 'user:ann ', 'user:bob'), ['ANN'], {
    mapping: { encode: (value) => `user:${value}` },
    decode: (stored) => stored.slice('user:'.length),
  }),
  scanned(
    column('char(1)', 'boolean', quoted('Y', 'N'), [], {
      mapping: { encode: (value) => (value ? 'Y' : 'N') },
      decode: (stored) => stored === 'Y',
    }),
  ),
];

export const PREPARE = {
  postgres: [
    `create type state as enum ('open', 'shut', '1')`,
    'create domain known_state as state',
    'create domain email as text',
    'create domain amount as numeric(12, 2)',
    'create extension citext',
  ],
};

export const COLUMN_TYPES = {
  postgres: [
    ...['text', 'varchar(20)', 'email'].map(text),
    ...['citext', 'char(6)'].flatMap((each) => [told(text(each)), scanned(text(each))]),
    ...['smallint', 'integer', 'bigint', 'numeric(20)'].map(integer),
    ...['real', 'double precision', 'numeric(12, 2)', 'amount'].map((each) => number(each)),
    number('numeric', '0.1000000000000000000001'),
    ...['timestamptz', 'timestamptz(3)', 'timestamp', 'timestamp(0)', 'date'].map((each) => time(each)),
    uuid('uuid'),
    scanned(uuid('text')),
    ...['text', 'varchar(36)', 'char(36)', 'citext'].map(uuid).map(told),
    binaryUuid('bytea', (hex) => `'\\x${hex}'`),
    ...['state', 'known_state', 'text', 'varchar(20)'].map(state),
    boolean('boolean'),
    digits('integer'),
    ...[
      column('inet', 'string', quoted('10.0.0.1', '10.0.0.1/8', '::1'), ['10.0.0.1/32', '0::1', 'a']),
      column('cidr', 'string', quoted('10.0.0.1', '10.0.0.0/8'), ['10.0.0.1']),
      column('macaddr', 'string', quoted('08:00:2B:01:02:03', '08:00:2B:01:02:04'), ['08:00:2B:01:02:03']),
      column('uuid', 'string', quoted(...UUIDS), [UUIDS[0].toUpperCase(), 'a']),
      column('known_state', 'string', quoted('open', 'shut'), ['lost']),
      column('time', 'string', quoted('12:00', '13:00'), ['12:00']),
    ].map(scanned),
    ...ENCODED,
  ],
  mysql: [
    ...['varchar(20)', 'text', 'char(6)', 'varchar(20) collate utf8mb4_bin', 'varchar(20) collate utf8mb4_unicode_ci'].map(text),
    ...['varchar(20) character set latin1', 'varchar(20) character set utf8mb3', 'varbinary(20)'].map(text).map(scanned),
    ...['tinyint', 'int', 'int unsigned', 'bigint', 'bigint unsigned', 'decimal(20)'].map(integer),
    scanned(told(column('year', 'integer', [2024, 1999, 2000], [24, 99, 0, 3000]))),
    ...['double', 'decimal(12, 2)'].map((each) => number(each)),
    number('decimal(65, 30)', '0.1000000000000000000001'),
    // A prepared statement reads other digits of a float than a plain query does.
    { ...told(number('float')), onlyBy: 'query' },
    { ...scanned(number('float')), onlyBy: 'execute' },
    ...['datetime', 'datetime(3)', 'datetime(6)', 'date'].map((each) => time(each)),
    ...['timestamp', 'timestamp(6)'].map((each) => time(each, TIMES.slice(1))),
    ...['char(36)', 'varchar(36)', 'char(36) character set ascii'].map(uuid),
    binaryUuid('binary(16)', blob),
    column('binary(16)', 'uuid', UUIDS.map(hexOf).map(swap).map(blob), [], {
      mapping: { encode: (id) => Buffer.from(swap(hexOf(id)), 'hex') },
      decode: (bytes) => uuidOf(Buffer.from(unswap(bytes.toString('hex')), 'hex')),
    }),
    ...[`enum('open', 'shut')`, 'varchar(20)'].map(state),
    boolean('boolean'),
    ...['int', 'bigint', 'decimal(20)'].map(digits),
    ...ENCODED,
  ],
  sqlite: [
    ...['text', 'varchar(20)', 'text collate nocase', 'text collate rtrim'].map(text),
    ...['integer', 'bigint', 'numeric'].map(integer),
    ...['real', 'decimal(12, 2)'].map((each) => number(each)),
    column('integer', 'date', [0, 1704110400], ['2024-01-01T12:00:00.5Z'], {
      mapping: { encode: (date) => Math.floor(date.getTime() / 1000) },
      decode: (seconds) => seconds * 1000,
    }),
    { ...time('text', ['2024-01-01T00:00:00.000Z', '2024-01-01T12:00:00.001Z']), mapping: { encode: (date) => date.toISOString() } },
    uuid('text'),
    binaryUuid('blob', blob),
    state('text'),
    boolean('boolean'),
    digits('integer'),
    ...ENCODED,
  ],
};
