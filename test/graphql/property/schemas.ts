import fc from 'fast-check';
import { checksReading } from './checks.js';
import { OBJECTS } from './World.js';

const INTERFACES = ['Base', 'Derived', 'Other'];
const RESULTS = [
  'Int',
  'Int',
  'Int',
  ...OBJECTS,
  ...INTERFACES,
  'Some',
  'Any',
  'Connection',
  'Connection',
];
const SHAPES = ['T', 'T', 'T', 'T', 'T!', '[T]', '[T]', '[T!]', '[T!]!', '[[T]]', '[[T!]!]'];

/** Each argument's possible declarations. */
const ARGUMENTS = {
  id: ['ID!', 'ID', 'ID = "1"'],
  ids: ['[ID!]', '[ID!]!'],
  count: ['Int', 'Int = 1', 'Int!', 'Int! = 1', '[Int] = [1]'],
  filter: ['Filter', 'Filter!', 'Filter = { size: 1 }'],
  filters: ['[Filter!]', '[[Filter]]'],
};
const INPUTS = {
  Filter: {
    id: ['ID', 'ID = "2"'],
    size: ['Int', 'Int = 1', 'Int = null'],
    not: ['Filter'],
    group: ['Group'],
    range: ['Range', 'Range = { from: 1 }'],
  },
  Group: { all: ['[Filter!]', '[Filter!]!'] },
  Range: { from: ['Int', 'Int!', 'Int = 0'], to: ['Int', 'Int! = 1'] },
};

const words = (...parts) => parts.flat().filter(Boolean).join(' ');
const oneOf = (values) => fc.constantFrom(...values);
const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
const byName = (names, arbitrary) =>
  fc.record(Object.fromEntries(names.map((name) => [name, arbitrary])));

/** The value `percent` times in a hundred, else `otherwise`, which is also what it shrinks to. */
const sometimes = (percent, arbitrary, otherwise) =>
  fc.oneof(
    { withCrossShrink: true },
    { weight: 100 - percent, arbitrary: fc.constant(otherwise) },
    { weight: percent, arbitrary },
  );
const flag = (percent) => sometimes(percent, fc.constant(true), false);
const few = (percent, arbitrary) =>
  sometimes(percent, fc.array(arbitrary, { minLength: 1, maxLength: 2 }), []);

const names = (maxLength) =>
  fc.subarray(['read', 'write', 'secret'], { minLength: 1, maxLength }).map(JSON.stringify);
const permission = fc.oneof(
  names(2).map((all) => `@permission(all: ${all})`),
  names(3).map((any) => `@permission(any: ${any})`),
  fc.tuple(names(1), names(3)).map(([all, any]) => `@permission(all: ${all}, any: ${any})`),
);

/** Which checks and ids fit depends on the place, so a rule is numbers until it is printed. */
const check = fc.record({
  name: fc.nat(9999),
  entity: fc.option(oneOf(OBJECTS), { freq: 2 }),
  id: fc.nat(59),
});
const rules = (percent) =>
  fc.record({ permissions: few(percent, permission), checks: few(percent, check) });

function printRules({ permissions, checks }, inputs, idSources = []) {
  const printed = checks.map(({ name, entity, id }) => {
    const loads = entity && idSources.length > 0;
    // Entity checks are listed thrice to make them the common choice where there is an entity.
    const fitting = checksReading(...(loads ? ['entity', 'entity', 'entity'] : []), ...inputs);
    const source = loads ? `, entity: "${entity}"${idSources[id % idSources.length]}` : '';
    return `@customAccess(check: "${fitting[name % fitting.length]}"${source})`;
  });
  return words(printed.slice(0, 1), permissions, printed.slice(1));
}

function idSourcesOf({ args }, isRoot) {
  const paths = { id: 'id', ids: 'ids', filter: 'filter.id', filters: 'filters.id' };
  const given = Object.keys(paths).filter((name) => args[name]);
  const explicit = given.map((name) => `, idArg: "${paths[name]}"`);
  if (isRoot) return args.id ? ['', ...explicit] : explicit;
  return [args.id ? ', idField: "id"' : '', ', idField: "ref"', ...explicit];
}

/** A field's type and arguments, which are the same in every type that has the field. */
const signature = (idPercent) =>
  fc.record({
    result: oneOf(RESULTS),
    shape: oneOf(SHAPES),
    args: fc.record(
      mapValues(ARGUMENTS, (types, name) =>
        sometimes(name === 'id' ? idPercent : 18, oneOf(types)),
      ),
    ),
  });

/** What one type says about one of its fields. */
const annotation = (percent) =>
  fc.record({
    rules: rules(percent),
    argRules: byName(Object.keys(ARGUMENTS), few(percent / 2 + 5, permission)),
    omit: flag(percent + 10),
    public: flag(20),
    extended: flag(20),
  });

function printField(name, signature, annotation, isRoot) {
  const { result, shape, args } = signature;
  const declared = Object.keys(args)
    .filter((arg) => args[arg])
    .map((arg) => words(`${arg}: ${args[arg]}`, annotation.argRules[arg]));
  const inputs = isRoot ? ['account', 'args'] : ['account', 'args', 'parent'];
  return words(
    `${name}${declared.length > 0 ? `(${declared.join(', ')})` : ''}: ${shape.replace('T', result)}`,
    printRules(annotation.rules, inputs, idSourcesOf(signature, isRoot)),
    annotation.omit && shape !== 'T!' && '@omitDenied',
  );
}

/** A definition, and an extension that takes some of its fields and perhaps its rules. */
function printType(keyword, name, { heading = '', directives, extended, fields }) {
  const block = (list) => list.length > 0 && `{\n${list.map(({ sdl }) => `  ${sdl}\n`).join('')}}`;
  const late = fields.filter((field, index) => index > 0 && field.extended);
  const early = fields.filter((field) => !late.includes(field));
  const extension = words(extended && directives, block(late));
  const definition = words(keyword, name, heading, !extended && directives, block(early));
  return extension ? `${definition}\nextend ${keyword} ${name} ${extension}` : definition;
}

const FIELDS = ['a', 'b', 'c', 'd', 'e'];
const INTERFACE_FIELDS = { Base: ['a'], Derived: ['a', 'b'], Other: ['b', 'c'] };
/** So that no interface is without an implementation. */
const ALWAYS_IMPLEMENTS = { A: ['Derived'], B: ['Other'], Derived: ['Base'] };

const composite = (percent) =>
  fc.record({
    rules: rules(percent),
    extended: flag(30),
    interfaces: fc.subarray(INTERFACES),
    idRules: rules(4),
    own: fc.subarray(FIELDS),
    fields: byName(FIELDS, annotation(percent)),
    can: sometimes(60, fc.record({ target: fc.nat(59), rules: rules(10) })),
  });

function interfacesOf(name, model) {
  const chosen = OBJECTS.includes(name) ? model.objects[name].interfaces : [];
  const direct = [...chosen, ...(ALWAYS_IMPLEMENTS[name] ?? [])];
  return INTERFACES.filter(
    (it) => direct.includes(it) || (it === 'Base' && direct.includes('Derived')),
  );
}

const printObjectRules = (rules) =>
  printRules(rules, ['account', 'parent'], ['', '', ', idField: "ref"']);

function printComposite(name, model, canTargets) {
  const isObject = OBJECTS.includes(name);
  const type = (isObject ? model.objects : model.interfaces)[name];
  const interfaces = interfacesOf(name, model);
  const own = isObject ? type.own : INTERFACE_FIELDS[name];
  const inherited = interfaces.flatMap((it) => INTERFACE_FIELDS[it]);
  const fields = FIELDS.filter((it) => own.includes(it) || inherited.includes(it)).map((it) => ({
    sdl: printField(it, model.signatures[it], type.fields[it], false),
    extended: type.fields[it].extended,
  }));
  if (isObject && type.can && canTargets.length > 0) {
    const target = canTargets[type.can.target % canTargets.length];
    const ownRules = printObjectRules(type.can.rules);
    fields.push({ sdl: words(`may: Boolean @can(field: "${target}")`, ownRules) });
  }
  return printType(isObject ? 'type' : 'interface', name, {
    heading: interfaces.length > 0 ? `implements ${interfaces.join(' & ')}` : '',
    directives: printObjectRules(type.rules),
    extended: type.extended,
    fields: [{ sdl: words('id: ID!', printObjectRules(type.idRules)) }, ...fields],
  });
}

const root = (fields, percent) =>
  fc.record({
    rules: rules(percent),
    public: flag(15),
    extended: flag(50),
    fields: byName(fields, fc.record({ signature: signature(60), annotation: annotation(30) })),
  });

const hasRule = ({ permissions, checks }) => permissions.length + checks.length > 0;

function printRoot(name, root, model) {
  const fields = Object.entries(root.fields).map(([field, { signature, annotation }]) => {
    const resultRules = name === 'Query' && model.objects[signature.result]?.rules;
    const guarded = [root.rules, annotation.rules, resultRules].some((it) => it && hasRule(it));
    const isPublic = annotation.public || !(guarded || root.public);
    const sdl = words(printField(field, signature, annotation, true), isPublic && '@public');
    return { sdl, extended: annotation.extended };
  });
  if (name === 'Query') fields.push({ sdl: 'row(type: String!, id: ID!): Any @public' });
  const directives = words(printRules(root.rules, ['account']), root.public && '@public');
  return printType('type', name, { directives, extended: root.extended, fields });
}

/** The root fields about which an id alone is a whole question. */
const canTargetsOf = (name, root) =>
  Object.entries(root.fields)
    .filter(([, { signature, annotation }]) => {
      const { id, ...others } = signature.args;
      const needsMore = Object.values(others).some((type) => type?.endsWith('!'));
      const sdl = printField('', signature, annotation, true);
      return id && !needsMore && !/idArg: "(?!id")/.test(sdl);
    })
    .map(([field]) => `${name}.${field}`);

const connection = fc.record({
  node: oneOf([...OBJECTS, 'Base', 'Any'].flatMap((type) => [type, `${type}!`])),
  edges: oneOf(['[Edge]', '[Edge!]', '[Edge!]!']),
  omit: flag(70),
  edgeRules: rules(10),
  edgesRules: rules(10),
  nodeRules: rules(10),
});

const printConnection = ({ node, edges, omit, edgeRules, edgesRules, nodeRules }) =>
  [
    words(
      'type Connection { edges:',
      edges,
      printObjectRules(edgesRules),
      omit && '@omitDenied',
      '}',
    ),
    words(
      'type Edge',
      printObjectRules(edgeRules),
      `{ cursor: Int! node: ${node}`,
      printObjectRules(nodeRules),
      '}',
    ),
  ].join('\n');

const inputs = fc.record(
  mapValues(INPUTS, (fields) =>
    fc.record(
      mapValues(fields, (types, name) =>
        fc.record({
          sdl: fc.tuple(oneOf(types), few(20, permission)).map((it) => words(`${name}:`, ...it)),
          extended: flag(20),
        }),
      ),
    ),
  ),
);

function print(model) {
  const { mutationName, query, mutation } = model;
  const targets = [...canTargetsOf('Query', query), ...canTargetsOf(mutationName, mutation)];
  return [
    `schema { query: Query mutation: ${mutationName} }`,
    printRoot('Query', query, model),
    printRoot(mutationName, mutation, model),
    ...[...INTERFACES, ...OBJECTS].map((name) => printComposite(name, model, targets)),
    `union Some = ${model.some.join(' | ')}`,
    'union Any = A | B\nextend union Any = C | D',
    printConnection(model.connection),
    ...Object.entries(model.inputs).map(([name, fields]) =>
      printType('input', name, { fields: Object.values(fields) }),
    ),
  ].join('\n');
}

/** The SDL of a valid schema, with rules in every place that takes them. */
export const schemas = fc
  .record({
    query: root(['q1', 'q2', 'q3', 'q4'], 4),
    mutation: root(['m1', 'm2'], 15),
    mutationName: oneOf(['Mutation', 'Commands']),
    signatures: byName(FIELDS, signature(15)),
    interfaces: byName(INTERFACES, composite(10)),
    objects: byName(OBJECTS, composite(20)),
    some: fc.subarray(OBJECTS, { minLength: 1, maxLength: 3 }),
    connection,
    inputs,
  })
  .map(print);
