// Rules as data, so that one set can be written for several places of a schema.

const PERMISSIONS = ['read', 'write', 'secret'];
const CONDITIONS = ['own', 'notOwn', 'low', 'inProOrg', 'writerOrOwn', 'lateOwn', 'ifSecret'];
const FUNCTIONS = ['odd', 'lateMine', 'veto', 'holdsRead'];

function permissions(random) {
  const names = random.shuffle(PERMISSIONS);
  return random.pick([{ all: [names[0]] }, { all: names.slice(1) }, { any: names.slice(1) }]);
}

/** `row` is `main` for the row in question, `other` for a second one, and absent for none. */
function entry(random, { rows, hasFunctions, mayBeOptional }) {
  if (rows.length === 0 || random.chance(18)) {
    const isFunction = hasFunctions && random.chance(30);
    return isFunction ? { check: 'notBob', isFunction } : permissions(random);
  }
  const row = random.pick(rows);
  const place = { row, optional: row === 'other' || (mayBeOptional && random.chance(25)) };
  if (random.chance(30)) return { ...permissions(random), ...place };
  if (hasFunctions && random.chance(50))
    return { check: random.pick(FUNCTIONS), isFunction: true, ...place };
  const check = random.pick(CONDITIONS);
  return { check, ...(check === 'low' && { below: 2 + random.below(3) }), ...place };
}

/** Each rule is a list of alternatives, and all rules must allow. */
export function generateRules(random, min, max, options) {
  const settings = { rows: ['main'], hasFunctions: random.chance(35), ...options };
  return random.list(min, max, () =>
    random.chance(30)
      ? [entry(random, settings)]
      : random.list(2, 4, () => entry(random, settings)),
  );
}

/** `sources` says where each row's id is, such as `{ main: 'idArg: "id"' }`. */
export function spell(rules, sources) {
  const argumentsOf = ({ all, any, check, below, row, optional }) =>
    [
      all && `all: ${JSON.stringify(all)}`,
      any && `any: ${JSON.stringify(any)}`,
      check && `check: "${check}"`,
      below && `with: { below: ${below} }`,
      row && `entity: "Task", ${sources[row]}`,
      optional && 'optional: true',
    ]
      .filter(Boolean)
      .join(', ');
  const directiveOf = (entries) =>
    entries.length > 1
      ? `@anyAccess(rules: [${entries.map((each) => `{ ${argumentsOf(each)} }`).join(', ')}])`
      : `@${entries[0].check ? 'customAccess' : 'permission'}(${argumentsOf(entries[0])})`;
  return rules.map(directiveOf).join(' ');
}
