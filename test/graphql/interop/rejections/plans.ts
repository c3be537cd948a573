import fc from 'fast-check';

// A plan is a tree of fields and types: a schema, its data and the query that selects all of it.
// Where it has a list of behaviours, rows take them in turn. The first choice is the plainest, so
// that a failure shrinks towards it.

const weighted = (weights) =>
  fc.constantFrom(...Object.entries(weights).flatMap(([key, count]) => Array(count).fill(key)));
const oneIn = (count) => fc.constantFrom(...Array(count - 1).fill(false), true);
const some = (arbitrary, maxLength) => fc.array(arbitrary, { minLength: 1, maxLength });
const record = (model) => fc.record(model, { noNullPrototype: true });

/** Null for at once, or how many turns of the event loop and then of the microtask queue. */
const delay = fc.oneof(
  { weight: 3, arbitrary: fc.constant(null) },
  { weight: 2, arbitrary: record({ turns: fc.constantFrom(0, 0, 1, 2), ticks: fc.nat(5) }) },
);

const verdict = record({
  answer: weighted({ allow: 9, deny: 5, throw: 1, missing: 1, loaderThrows: 1 }),
  delay,
  staysCached: fc.boolean(),
});
const check = record({ kind: fc.constantFrom('check', 'entity'), verdicts: some(verdict, 3) });
const permission = record({
  kind: fc.constant('permission'),
  name: weighted({ secret: 1, read: 2 }),
});
const ruleOneIn = (count) =>
  fc.oneof({ weight: 3 * (count - 1), arbitrary: fc.constant(null) }, permission, check, check);

const NON_NULL_SHAPES = { 'T!': 4, '[T!]': 2, '[T!]!': 2, '[[T!]!]': 1 };
const ALL_SHAPES = {
  T: 2,
  'T!': 4,
  '[T]': 1,
  '[T]!': 1,
  '[T!]': 2,
  '[T!]!': 3,
  '[[T!]!]!': 1,
  '[[T!]]': 1,
  '[[T]!]': 1,
};

function plansWith(shapes, outcomes, depth) {
  const value = record({ outcome: weighted(outcomes), delay });
  const field = (shapes, more) =>
    record({
      shape: weighted(shapes),
      rule: ruleOneIn(6),
      isProperty: oneIn(3),
      omitDenied: oneIn(6),
      values: some(value, 3),
      items: some(value, 3),
      source: weighted({ array: 6, iterator: 1, asyncIterator: 1 }),
      ...more,
    });
  const leaf = field({ 'T!': 6, T: 3, '[T!]!': 1, '[T]': 1 }, { rule: ruleOneIn(2) });
  const can = record({ shape: fc.constantFrom('T', 'T!'), can: check });
  const branch = (depth, more) => {
    const child = fc.oneof(
      { weight: 6, arbitrary: leaf },
      { weight: 1, arbitrary: can },
      ...(depth > 0 ? [{ weight: 6, arbitrary: branch(depth - 1) }] : []),
    );
    return field(shapes, {
      kind: weighted({ object: 3, union: 1, interface: 1 }),
      types: some(record({ rule: ruleOneIn(4), fields: some(child, 2) }), 2),
      interfaceRule: ruleOneIn(4),
      typeDelays: fc.oneof(fc.constant([null]), some(delay, 2)),
      ...more,
    });
  };
  return record({
    operation: weighted({ query: 3, mutation: 2 }),
    accountDelay: delay,
    roots: some(
      branch(depth, {
        invalidates: fc.boolean(),
        values: fc.tuple(record({ outcome: weighted({ value: 15, throw: 1 }), delay })),
      }),
      2,
    ),
  });
}

const SOUND = { value: 1 };
const FAILING = { value: 14, throw: 4, null: 1, error: 1 };

// Rejections are dropped where errors climb through non-null places, so most plans have little else.
export const plans = fc.oneof(
  plansWith(ALL_SHAPES, SOUND, 2),
  plansWith(ALL_SHAPES, FAILING, 2),
  plansWith(NON_NULL_SHAPES, SOUND, 1),
  plansWith(NON_NULL_SHAPES, FAILING, 1),
  plansWith({ '[T!]': 1 }, { value: 2, throw: 1 }, 0),
);
