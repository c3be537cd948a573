import { setup } from '../../fixtures/setup.js';
import { DANGLING, ENTITIES, FREE_IDS, GROUP_ROLES, select, STORED_IDS, USERS } from './world.js';

const PERMISSIONS = ['edit', 'add', 'share'];
const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));

/** `HAS` may stand only where `isNegated` is false. */
function makeCondition(random, entity, depth, isNegated = false) {
  const { columns, relations, circles } = ENTITIES[entity];
  const inner = (of = entity, flips = false) => makeCondition(random, of, depth - 1, isNegated !== flips);
  const form = depth === 0 ? 'own' : random.pick(['own', 'NOT', 'AND', 'OR', 'OR', 'link', 'link', 'link', 'REACHES']);
  if (form === 'NOT') return { NOT: inner(entity, true) };
  if (form === 'AND' || form === 'OR') return { [form]: [inner(), inner()] };
  if (form === 'REACHES' && circles) {
    const limit = random.chance(40) && { while: { inherits: true } };
    return { REACHES: { via: random.pick(circles), where: inner(), ...limit } };
  }
  if (form !== 'own') {
    const [name, { entity: other, key }] = random.pick(Object.entries(relations));
    const operator = key ? 'is' : random.pick(['some', 'some', 'none', 'every']);
    return { [name]: { [operator]: inner(other, operator === 'none') } };
  }
  if (!isNegated && random.chance(20)) return { HAS: random.pick(PERMISSIONS) };
  const [name, { values }] = random.pick(Object.entries(columns));
  const value = random.pick(values);
  if (value === null) return { [name]: { isNull: random.chance(30) } };
  return { [name]: typeof value === 'number' && random.chance(60) ? { lte: value } : value };
}

/** Each of its `entries` is an alternative: a permission on the row, or a condition. */
export function makeMutation(random, index) {
  const entity = random.pick(['Folder', 'Folder', 'Link', 'Doc', 'Share']);
  const form = random.pick(['input', 'arguments', 'list', 'list', 'function']);
  const entries = random.list(1, 3, () =>
    random.chance(30) ? { permission: 'edit' } : { condition: makeCondition(random, entity, 1 + random.below(3)) },
  );
  const columns = Object.keys(ENTITIES[entity].columns);
  const ignores = form !== 'function' && random.chance(20) ? [random.pick(columns)] : [];
  return { name: `m${index}`, kind: random.pick(['creates', 'updates']), entity, form, entries, ignores };
}

export function makeUser(random) {
  const seat = () => ({
    type: 'folder',
    id: random.pick([...STORED_IDS, ...STORED_IDS, ...FREE_IDS]),
    roles: [random.pick(['owner', ...Object.keys(GROUP_ROLES)])],
  });
  const roles = PERMISSIONS.filter(() => random.chance(20));
  return { id: random.pick(USERS), roles, memberships: random.list(1, 5, seat) };
}

/** The values of one call, an item for each row. */
export function makeItems(random, { kind, entity, form }) {
  const makeItem = () => {
    const given = Object.entries(ENTITIES[entity].columns)
      .filter(() => random.chance(kind === 'creates' ? 85 : 35))
      .map(([name, { values }]) => [name, random.pick(values.includes(DANGLING) && random.chance(4) ? FREE_IDS : values)]);
    const ids = kind === 'creates' ? [...FREE_IDS, ...FREE_IDS, 1] : [...STORED_IDS, 1, 2, 3, DANGLING];
    const id = (kind === 'updates' || random.chance(30)) && { id: random.pick(ids) };
    return { ...id, ...Object.fromEntries(given) };
  };
  if (form === 'input' || form === 'arguments') return [makeItem()];
  return random.chance(2) ? [] : random.list(1, 3, makeItem);
}

function fieldsOf(entity) {
  const types = { integer: 'Int', string: 'String', boolean: 'Boolean' };
  const fields = Object.entries(ENTITIES[entity].columns).map(([name, { type }]) => `${name}: ${types[type]}`);
  return `id: ID ${fields.join(' ')}`;
}

function printField({ name, kind, entity, form, entries, ignores }) {
  const list = `items: [${entity}Input!]!`;
  const [args, values, idArg] = {
    input: [`input: ${entity}Input!`, 'input', 'input.id'],
    arguments: [fieldsOf(entity), '.', 'id'],
    list: [list, 'items', 'items.id'],
    function: [list, 'asGiven', 'items.id'],
  }[form];
  const write = [
    `entity: "${entity}", ${kind}: "${values}"`,
    kind === 'updates' ? `idArg: "${idArg}"` : '',
    ignores.length > 0 ? `ignores: ${JSON.stringify(ignores)}` : '',
  ].join(' ');
  const rules = entries.map(({ permission }, at) =>
    permission ? `all: ["${permission}"], ${write}` : `check: "${name}_${at}", ${write}`,
  );
  const rule =
    rules.length > 1
      ? `@anyAccess(rules: [${rules.map((each) => `{ ${each} }`)}])`
      : `@${entries[0].permission ? 'permission' : 'customAccess'}(${rules[0]})`;
  return `${name}(${args}): Boolean ${rule}`;
}

export function printCall({ name, form }, items) {
  const print = (item) => Object.entries(item).map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(', ');
  if (form === 'arguments') return print(items[0]) ? `${name}(${print(items[0])})` : name;
  const objects = items.map((item) => `{ ${print(item)} }`);
  return form === 'input' ? `${name}(input: ${objects})` : `${name}(items: [${objects}])`;
}

/** A guarded schema over the tables, whose resolvers write nothing. Rows are cached. */
export function serve(db, mutations, { hasBin }) {
  const entities = mapValues(ENTITIES, ({ columns, relations, in: above, addPermission }, entity) => ({
    load: (ids) => select(db, entity, 'id', ids),
    maxAge: 300,
    properties: { id: 'integer', ...mapValues(columns, ({ type }) => type) },
    relations: mapValues(relations, (link) =>
      link.key ? link : { ...link, load: (ids) => select(db, link.entity, link.foreignKey, ids) },
    ),
    in: above,
    addPermission,
    writes: { asGiven: async ({ items }) => items.map((item) => ({ ...item })) },
    ...(entity === 'Folder' && { group: 'folder' }),
    ...(hasBin && { exists: { deleted: false } }),
  }));
  const checks = mutations.flatMap(({ name, entries }) =>
    entries.flatMap(({ condition }, at) => (condition ? [[`${name}_${at}`, { where: () => condition }]] : [])),
  );
  return setup({
    sdl: `type Query { a: Int @public } type Mutation { ${mutations.map(printField).join('\n')} }
      ${Object.keys(ENTITIES).map((entity) => `input ${entity}Input { ${fieldsOf(entity)} }`).join('\n')}`,
    resolvers: { Mutation: Object.fromEntries(mutations.map(({ name }) => [name, () => true])) },
    permissions: Object.fromEntries(PERMISSIONS.map((name) => [name, name])),
    roles: [
      ...PERMISSIONS.map((id) => ({ id, permissions: [id] })),
      ...Object.entries(GROUP_ROLES).map(([id, permissions]) => ({ id, groupType: 'folder', permissions })),
    ],
    entities,
    checks: Object.fromEntries(checks),
  });
}
