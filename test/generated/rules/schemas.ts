import fc from 'fast-check';
import { byName, few, flag, mapValues, oneOf, sometimes, words } from './arbitraries.js';
import { OBJECTS } from './World.js';
import {
  idSourcesOf,
  isBinding,
  OBJECT_ID_SOURCES,
  printRules,
  printStandardRules,
  rules,
  siteWideRule,
  standardRules,
} from './writtenRules.js';

const INTERFACES = ['Base', 'Derived', 'Other'];
const LEAVES = ['Pin', 'Level', 'Mood'];
const MUTATION_NAMES = ['Mutation', 'Commands'];
const RESULTS = [
  'Int',
  'Int',
  'Pin',
  'Level',
  'Level',
  'Mood',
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
  level: ['Level', 'Level = LOW', '[Level!] = [LOW]', '[[Level]]', 'Mood', 'Mood!'],
};
const INPUTS = {
  Filter: {
    id: ['ID', 'ID = "2"'],
    size: ['Int', 'Int = 1', 'Int = null'],
    level: ['Level', 'Level = LOW', '[Mood]'],
    not: ['Filter'],
    group: ['Group'],
    range: ['Range', 'Range = { from: 1 }'],
  },
  Group: { all: ['[Filter!]', '[Filter!]!'] },
  Range: { from: ['Int', 'Int!', 'Int = 0'], to: ['Int', 'Int! = 1'] },
};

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
    argRules: byName(Object.keys(ARGUMENTS), few(percent / 2 + 5, siteWideRule)),
    omit: flag(percent + 10),
    public: flag(20),
    extended: flag(20),
  });

function printFieldRules(signature, { rules }, isRoot) {
  const inputs = isRoot ? ['account', 'args'] : ['account', 'args', 'parent'];
  return printRules(rules, inputs, idSourcesOf(signature, isRoot));
}

function printField(name, signature, annotation, isRoot) {
  const { result, shape, args } = signature;
  const declared = Object.keys(args)
    .filter((arg) => args[arg])
    .map((arg) => words(`${arg}: ${args[arg]}`, annotation.argRules[arg]));
  return words(
    `${name}${declared.length > 0 ? `(${declared.join(', ')})` : ''}: ${shape.replace('T', result)}`,
    printFieldRules(signature, annotation, isRoot),
    annotation.public && '@public',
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

const printObjectRules = (rules) => printRules(rules, ['account', 'parent'], OBJECT_ID_SOURCES);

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

function printRoot(name, root, model) {
  const hasDefault = model.defaults[name] || model.defaults['*'];
  const fields = Object.entries(root.fields).map(([field, { signature, annotation }]) => {
    const result = name === 'Query' && model.objects[signature.result];
    const applying = words(
      printRules(root.rules, ['account']),
      printFieldRules(signature, annotation, true),
      result && printObjectRules(result.rules),
      printStandardRules(model.leaves[signature.result]),
    );
    const isPublic = annotation.public || !(isBinding(applying) || root.public || hasDefault);
    const sdl = printField(field, signature, { ...annotation, public: isPublic }, true);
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
          sdl: fc.tuple(oneOf(types), few(20, siteWideRule)).map((it) => words(`${name}:`, ...it)),
          extended: flag(20),
        }),
      ),
    ),
  ),
);

/** A default has rules, or opens its fields. */
const someDefault = (percent) =>
  sometimes(
    percent,
    fc.record({ rules: rules(25), otherwise: fc.oneof(siteWideRule, fc.constant('@public')) }),
  );

function printDefault({ rules, otherwise }, owner) {
  const hasObject = [...OBJECTS, ...INTERFACES].includes(owner);
  const [inputs, ids] = hasObject
    ? [
        ['account', 'parent'],
        [', idField: "id"', ', idField: "ref"'],
      ]
    : [['account']];
  // A file has no keys for federation's directives.
  return printRules({ ...rules, standard: undefined }, inputs, ids) || otherwise;
}

const printDefaults = ({ defaults, mutationName }) =>
  Object.fromEntries(
    Object.entries(defaults)
      .filter(([owner, it]) => it && (!MUTATION_NAMES.includes(owner) || owner === mutationName))
      .map(([owner, it]) => [`${owner}.*`, printDefault(it, owner)]),
  );

/** `LOW` is a default of inputs, and so can have no rule. */
function printLeaves({ leaves, values }) {
  const [Pin, Level, Mood] = LEAVES.map((name) => printStandardRules(leaves[name]));
  const [MID, HIGH, SAD, GLAD] = Object.entries(values).map((it) => words(...it));
  return [
    `scalar Pin ${Pin}`,
    `enum Level ${Level} { LOW ${MID} }\nextend enum Level { ${HIGH} }`,
    `enum Mood ${Mood} { ${SAD} ${GLAD} }`,
  ].join('\n');
}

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
    printLeaves(model),
    ...Object.entries(model.inputs).map(([name, fields]) =>
      printType('input', name, { fields: Object.values(fields) }),
    ),
  ].join('\n');
}

/** The `sdl` of a valid schema, with rules in every place that takes them, and its `defaults`. */
export const schemas = fc
  .record({
    query: root(['q1', 'q2', 'q3', 'q4'], 4),
    mutation: root(['m1', 'm2'], 15),
    mutationName: oneOf(MUTATION_NAMES),
    signatures: byName(FIELDS, signature(15)),
    interfaces: byName(INTERFACES, composite(10)),
    objects: byName(OBJECTS, composite(20)),
    some: fc.subarray(OBJECTS, { minLength: 1, maxLength: 3 }),
    connection,
    inputs,
    leaves: byName(LEAVES, standardRules(15)),
    values: byName(['MID', 'HIGH', 'SAD', 'GLAD'], few(70, siteWideRule)),
    defaults: byName(['*', 'Query', ...MUTATION_NAMES, ...INTERFACES, ...OBJECTS], someDefault(20)),
  })
  .map((model) => ({ sdl: print(model), defaults: printDefaults(model) }));
