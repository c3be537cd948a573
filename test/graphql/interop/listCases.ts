import { holding } from '../../fixtures/setup.js';

const RULES = {
  none: () => '',
  permission: (name) => `@permission(all: ["${name}"])`,
  sync: (name) => `@customAccess(check: "${name}")`,
  async: (name) => `@customAccess(check: "${name}Later")`,
};

const around = (items) => items.flatMap((item) => [`[${item}]`, `[${item}]!`]);
const FLAT = around(['T', 'T!']);
const SHAPES = [...FLAT, ...around(FLAT), '[[[T!]!]!]!', '[[[T!]]!]', '[[[T]!]]'];

/** A type's rule is named "read", and its fields' rule "secret". */
const TYPES = Object.keys(RULES)
  .flatMap((read) =>
    Object.keys(RULES).map((secret) => ({ name: `${read}_${secret}`, read, secret })),
  )
  .filter(({ name }) => name !== 'none_none');

const FIELDS = TYPES.flatMap((type) =>
  SHAPES.flatMap((shape) =>
    (type.read === 'none' ? [false] : [false, true]).map((omits) => ({ type, shape, omits })),
  ),
).map((field, index) => ({ ...field, name: `list${index}` }));

const fieldSdl = ({ name, shape, type, omits }) =>
  `${name}: ${shape.replace('T', type.name)} ${omits ? '@omitDenied' : ''}`;
const typeSdl = ({ name, read, secret }) => `type ${name} ${RULES[read]('read')} {
  id: Int, own: Int!, loose: Int ${RULES[secret]('secret')}, strict: Int! ${RULES[secret]('secret')} }`;
const each = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));

/** One schema with a field for each shape and pair of rules. The context's `run` supplies the data. */
export const application = {
  sdl: `type Query { box: Box @public } type Box { ${FIELDS.map(fieldSdl).join('\n')} }
    ${TYPES.map(typeSdl).join('\n')}`,
  resolvers: {
    Query: { box: () => ({}) },
    Box: each(
      FIELDS.map(({ name }) => name),
      () =>
        (_box, _args, { run }) =>
          run.list(),
    ),
    ...each(
      TYPES.map(({ name }) => name),
      () =>
        each(
          ['id', 'own', 'loose', 'strict'],
          (name) =>
            (row, _args, { run }) =>
              run.field(row, name),
        ),
    ),
  },
  checks: {
    read: ({ parent }) => parent.read,
    secret: ({ parent }) => parent.secret,
    readLater: ({ parent }) => parent.later(parent.read),
    secretLater: ({ parent }) => parent.later(parent.secret),
  },
  guard: { account: ({ user, run }) => run.account(user) },
};

/** A query, its caller, and a description of the list that it gets. */
export function generateCase(random, { asyncIterables, rejectedItems, incremental }) {
  const field = random.pick(FIELDS);
  const kinds = [
    'array',
    'set',
    'generator',
    ...(asyncIterables ? ['async generator', 'hand-made'] : []),
  ];
  const initialCount = incremental && random.chance(75) ? random.pick([0, 0, 1, 2, 5]) : undefined;
  const wait = () => ({ turns: random.below(3), ticks: random.below(4) });
  const delay = (percent) => (random.chance(percent) ? wait() : undefined);
  const [denials, failures] = [random.pick([0, 25, 50]), random.pick([0, 0, 20])];

  let lastId = 0;
  const row = () => ({
    id: ++lastId,
    read: !random.chance(denials),
    secret: !random.chance(denials),
    fails: random.chance(failures),
    checkDelay: wait(),
    fieldDelay: delay(50),
  });
  const list = (depth, isStreamed) => {
    const kind = random.pick(kinds);
    // Yoga takes a promise that a streamed iterator gives for the item itself, guarded or not.
    const promises =
      kind === 'hand-made' && isStreamed && incremental === 'Yoga'
        ? 0
        : random.pick([0, 0, 50, 100]);
    const items = random.list(random.chance(10) ? 0 : 2, depth === 1 ? 4 : 3, () => ({
      ...(depth === 1 ? { row: row() } : list(depth - 1, false)),
      delay: delay(promises),
      rejects: rejectedItems && random.chance(failures / 2) && `Item ${++lastId} failed.`,
    }));
    return { kind, items, stepDelay: delay(50) };
  };

  const defer = (text) => (incremental && random.chance(25) ? `... @defer { ${text} }` : text);
  const selection = random
    .shuffle(['id', 'own', defer(random.pick(['loose', 'strict']))])
    .join(' ');
  const stream = initialCount === undefined ? '' : `@stream(initialCount: ${initialCount})`;
  return {
    field,
    initialCount,
    query: `{ box { ${defer(`rows: ${field.name} ${stream} { ${selection} }`)} } }`,
    user: random.pick([
      null,
      holding('read'),
      holding('read', 'secret'),
      holding('read', 'secret'),
    ]),
    accountDelay: delay(30),
    list: { ...list(field.shape.lastIndexOf('[') + 1, stream !== ''), delay: delay(30) },
  };
}

/** The resolvers of one execution of a case. With `appliesRules`, they do a guard's work themselves. */
export class Run {
  /** The resolvers that ran for a denied row or field, or for something that is no row. */
  trespasses = [];

  constructor(given, timeline, appliesRules) {
    Object.assign(this, { given, timeline, appliesRules });
  }

  account(user) {
    return this.timeline.after(this.given.accountDelay, () => user);
  }

  list() {
    return this.#value(this.given.list);
  }

  field(row, name) {
    const isGuarded = name === 'loose' || name === 'strict';
    if (!row.id || !this.#allows('read', row) || (isGuarded && !this.#allows('secret', row))) {
      if (this.appliesRules) throw new Error('Denied.');
      this.trespasses.push(`${name} of ${row.id}`);
    }
    if (name !== 'own') return row.id;
    return this.timeline.after(row.fieldDelay, () => {
      if (row.fails) throw new Error(`Row ${row.id} failed.`);
      return row.id;
    });
  }

  #allows(name, row) {
    const { field, user } = this.given;
    const rule = field.type[name];
    return rule === 'none' || (rule === 'permission' ? user?.roles.includes(name) : row[name]);
  }

  #isRefused = ({ row }) => this.appliesRules && row && !this.#allows('read', row);

  #value(node) {
    const { row, delay, rejects } = node;
    return this.timeline.after(delay, () => {
      if (delay && rejects) throw new Error(rejects);
      if (this.#isRefused(node)) return new Error('Denied.');
      if (!row) return this.#iterable(node);
      return { ...row, later: (answer) => this.timeline.after(row.checkDelay, () => answer) };
    });
  }

  #iterable({ kind, items, stepDelay }) {
    const isOmitted = (item) =>
      this.given.field.omits && this.#isRefused(item) && !(item.delay && item.rejects);
    const valueOf = (item) => this.#value(item);
    const step = (produce) => this.timeline.after(stepDelay, produce);
    const values = (function* () {
      for (const item of items) if (!isOmitted(item)) yield valueOf(item);
    })();
    switch (kind) {
      case 'array':
        return [...values];
      case 'set':
        return new Set(values);
      case 'generator':
        return values;
      case 'hand-made':
        return { [Symbol.asyncIterator]: () => ({ next: async () => step(() => values.next()) }) };
      default:
        return (async function* () {
          for (const value of values) {
            yield value;
            await step(() => {});
          }
        })();
    }
  }
}
