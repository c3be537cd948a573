import { existsSync, readFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { SHARES_AT_MOST, targetsOf } from './targets.js';

export const LABELS = {
  fieldgate: 'Fieldgate',
  hand: 'By hand',
  shield: 'graphql-shield',
  pothos: 'Pothos scope-auth',
  genericAuth: 'generic-auth',
};

/** The README's rows. */
const HEADLINE = {
  small: 'One row, a permission on each of 10 fields',
  fields: 'The same with 1,000 rows',
  denied: 'The same, 2 fields denied',
  costly: '200 rows with a costly check, warm cache',
  cold: 'The same, cold cache',
};

export const formatRatio = (ratio) => ratio.toFixed(ratio < 3 ? 2 : 1);
const spread = (each) =>
  each ? `${formatRatio(each.median)} (${formatRatio(each.low)}–${formatRatio(each.high)})` : '';
const ms = (time) =>
  time < 0.1
    ? `${(time * 1000).toPrecision(2)} µs`
    : `${time < 999 ? time.toPrecision(3) : Math.round(time).toLocaleString('en')} ms`;
const indexes = (queries) => [...new Set(queries.flat())].map((index) => `\`${index}\``).join(', ');
const outcome = (isHeld) => (isHeld ? 'held' : '**missed**');
const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
const heapTable = (what, heaps) =>
  table(
    [what, ...heaps.map(([count]) => count.toLocaleString('en'))],
    [['Heap, MB', ...heaps.map(([, heap]) => heap.toFixed(0))]],
  );

function versionOf(name) {
  for (const folder of ['node_modules', '../node_modules']) {
    const file = new URL(`${folder}/${name}/package.json`, import.meta.url);
    if (existsSync(file)) return `${name} ${JSON.parse(readFileSync(file)).version}`;
  }
}

const groupPage =
  (what) =>
  ({ rows, hand, noise, fieldgate, queries }) =>
    table(
      [what, 'By hand', 'Noise', 'Fieldgate', 'Queries', 'Index, by hand', 'Index, Fieldgate'],
      [
        [
          rows.toLocaleString('en'),
          ms(hand.ms),
          spread(noise),
          spread(fieldgate),
          queries.fieldgate.length,
          indexes(queries.hand),
          indexes(queries.fieldgate),
        ],
      ],
    );

/** Markdown for each kind of result. */
export const REPORTS = {
  workloads(results) {
    const rows = Object.entries(results).map(([name, result]) => [
      name,
      ms(result.unguarded.ms),
      spread(result.noise),
      ...Object.keys(LABELS).map((contender) => spread(result[contender])),
    ]);
    return table(['Workload', 'Unguarded', 'Noise', ...Object.values(LABELS)], rows);
  },
  shapes: (results) =>
    table(
      ['Shape', 'Unguarded', 'Noise', 'Fieldgate'],
      Object.entries(results).map(([name, { unguarded, noise, fieldgate }]) => [
        name,
        ms(unguarded.ms),
        spread(noise),
        spread(fieldgate),
      ]),
    ),
  pages: (results) =>
    table(
      ['Client', 'Rows', 'By hand', 'Noise', 'Fieldgate', 'CASL', 'Queries', 'Index'],
      results.map(({ client, rows, hand, noise, fieldgate, casl, queries }) => [
        client,
        rows.toLocaleString('en'),
        ms(hand.ms),
        ...[noise, fieldgate, casl].map(spread),
        queries.length,
        indexes(queries),
      ]),
    ),
  taskPage: groupPage('Tasks'),
  treePage: groupPage('Documents'),
  batches: (results) =>
    table(
      ['Rule', 'Entity', 'Batches', 'Ids'],
      Object.entries(results).flatMap(([rule, entities]) =>
        Object.entries(entities).map(([entity, sizes]) => [
          rule,
          entity,
          sizes.length,
          sizes.reduce((sum, size) => sum + size, 0).toLocaleString('en'),
        ]),
      ),
    ),
  treeGuard: ({ batches, unguarded, noise, fieldgate }) =>
    table(
      [
        'Batches of rows, cold',
        'Batches of folders, cold',
        'Unguarded',
        'Noise',
        'Fieldgate, warm',
      ],
      [
        [
          batches.Row.length,
          batches.Folder.length,
          ms(unguarded.ms),
          spread(noise),
          spread(fieldgate),
        ],
      ],
    ),
  shares: ({ loaded, unguarded, noise, fieldgate }) =>
    table(
      ['Shares loaded', 'Unguarded', 'Noise', 'Fieldgate', 'At most', 'Outcome'],
      [
        [
          loaded,
          ms(unguarded.ms),
          spread(noise),
          spread(fieldgate),
          SHARES_AT_MOST,
          outcome(fieldgate.median <= SHARES_AT_MOST),
        ],
      ],
    ),
  memberships: (results) =>
    table(
      ['Operation and memberships', 'Fewer', '10,000', 'Ratio'],
      Object.entries(results).map(([name, each]) => [
        name,
        ms(each.fewMs),
        ms(each.manyMs),
        spread(each),
      ]),
    ),
  subscribers: ({ unguarded, fieldgate }) =>
    `The event takes ${spread(fieldgate)} times as long as unguarded, which takes ${ms(unguarded.ms)}.`,
  whoCan: ({ count, ids, queries, few, fieldgate, casl, growth }) =>
    table(
      ['Users', 'Allowed', 'Queries', '`whoCan`', 'CASL', '`whoCan` ÷ CASL'],
      [
        [
          count.toLocaleString('en'),
          ids.length.toLocaleString('en'),
          queries.length,
          ms(fieldgate.ms),
          ms(casl.ms),
          spread(casl.fieldgateOver),
        ],
      ],
    ) +
    `\n\nA tenth of the users take ${ms(few.ms)}. The cost of each user grows by a factor of ${spread(growth)} from there.`,
  startUp: ({ build, fieldgate }) =>
    `\`protectSchema\` takes ${spread(fieldgate)} times as long as \`makeExecutableSchema\`, which takes ${ms(build.ms)}.`,
  functions: (files) =>
    `The request runs ${files.flatMap(({ names }) => names).length} functions in ${files.length} files.`,
  targets: (results) =>
    table(
      ['Target', 'Fieldgate', 'At most', 'Outcome'],
      targetsOf(results).map(([name, median, limit]) => [
        name,
        median.toFixed(3),
        limit.toFixed(3),
        outcome(median <= limit),
      ]),
    ),
  headline(results) {
    const contenders = ['fieldgate', 'pothos', 'shield'];
    return table(
      ['Workload', ...contenders.map((contender) => LABELS[contender])],
      Object.entries(HEADLINE).map(([name, words]) => [
        words,
        ...contenders.map((contender) => formatRatio(results[name][contender].median)),
      ]),
    );
  },
  growth: (results) =>
    table(
      ['What grows', 'Usual size', 'Ten times', 'Ratio per unit'],
      Object.entries(results).map(([name, each]) => [
        name,
        ms(each.usualMs),
        ms(each.largeMs),
        spread(each),
      ]),
    ),
  http: ({ throughput, heap }) =>
    `Throughput is ${spread(throughput)} of unguarded, with no failed request. The heap goes from ` +
    `${heap[0].toFixed(1)} MB after warming up to ${heap[1].toFixed(1)} MB.`,
  hidden: ({ known, unseen, heaps }) =>
    `The query takes ${ms(known.ms)} for a known permission set, and ${ms(unseen.ms)} for a new one: ` +
    `a new set adds ${ms(unseen.ms - known.ms)}.\n\n${heapTable('New sets', heaps)}`,
  memory: (heaps) => heapTable('Operations', heaps),
  machine() {
    const packages = [
      'graphql',
      'graphql-yoga',
      'graphql-shield',
      '@pothos/plugin-scope-auth',
      '@envelop/generic-auth',
      'pg',
      '@prisma/client',
      '@casl/prisma',
    ];
    const memory = Math.round(totalmem() / 2 ** 30);
    return `${cpus().length} cores of ${cpus()[0].model}, ${memory} GiB, Node ${process.versions.node}; ${packages.map(versionOf).join(', ')}.`;
  },
};
