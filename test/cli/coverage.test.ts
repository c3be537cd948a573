import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fieldgate } from '../fixtures/cli.js';
import { writeFiles } from '../fixtures/folder.js';
import { scratch } from '../fixtures/page.js';

const READ = '@permission(all: ["read"])';
const ADMIN = '@permission(all: ["administer"])';
const onRow = (entity, more = '') => `@permission(all: ["read"], entity: "${entity}"${more})`;
const TASK = `type Task ${onRow('Task')} { id: ID! title: String }`;
const QUERY = 'type Query { version: Int @public }';

/** Tasks and lists are cached, and notes are not. Only a list has a to-many relation. */
const access = (more = []) => `import { createAccess } from 'fieldgate';
  const row = { load: () => [], properties: { id: 'string', listId: 'string' } };
  const cached = (name) => ({ ...row, maxAge: 60, group: name.toLowerCase() });
  export default () => createAccess({
    config: new URL('config', import.meta.url),
    entities: {
      Task: { ...cached('Task'), idFrom: { byKey: (args) => args.key } },
      List: { ...cached('List'), relations: { tasks: { entity: 'Task', foreignKey: 'listId', load: () => [] } } },
      Note: { ...row, group: 'note' },
      ...Object.fromEntries(${JSON.stringify(more)}.map((name) => [name, cached(name)])),
    },
    checks: { code: () => true, all: { where: () => true } },
  });`;

function project(sdl, files = {}) {
  const root = scratch();
  writeFiles(root, {
    's.graphql': sdl,
    'access.mjs': access(),
    'config/app.permissions.yml':
      'read: Read\nadminister:\n  title: Administer\n  restrict access: true\n',
    ...files,
  });
  const blind = (...args) =>
    fieldgate(root, 'coverage', '--schema', '@s.graphql', '--config', '@config', ...args);
  const run = (...args) => blind('--access', '@access.mjs', ...args);
  async function json(...args) {
    const { code, out } = await run('--json', ...args);
    const result = JSON.parse(out);
    expect(result.findings, out).toBeDefined();
    expect([code, result.ok]).toEqual(result.findings.length > 0 ? [1, false] : [0, true]);
    return result;
  }
  const found = async (kind, ...args) =>
    (await json(...args)).findings.flatMap((each) => (each.kind === kind ? each.coordinate : []));
  const read = (name) => readFileSync(join(root, name), 'utf8');
  return { root, blind, run, json, found, read };
}

describe('root fields that rest on a default', () => {
  const DEFAULTS = { 'config/app.access.yml': "'*.*':\n  _permission: read\n" };

  it.each([
    ['type Query { a: Int }', ['Query.a']],
    [`type Query ${READ} { a: Int }`, ['Query.a']],
    [`type Query { a(id: ID): Int ${onRow('Task', ', optional: true')} }`, ['Query.a']],
    [`${QUERY} type Mutation { a: Task }`, ['Mutation.a']],
    [`${QUERY} type Subscription { a: Int }`, ['Subscription.a']],
    ['type Query { a: U } union U = Task | B type B { x: Int }', ['Query.a']],
    [`type Query { a: Int ${READ} b: Int @public c: Task }`, []],
    [`type Query ${ADMIN} { a: Int }`, []],
  ])('in %s are %j', async (sdl, expected) => {
    expect(await project(`${sdl} ${TASK}`, DEFAULTS).found('default-only')).toEqual(expected);
  });

  it('are those that --unguarded allows, and not those that it denies', async () => {
    const { found } = project('type Query { a: Int }');
    expect(await found('default-only', '--unguarded', 'allow')).toEqual(['Query.a']);
    expect(await found('default-only', '--unguarded', 'deny')).toEqual([]);
  });

  it.each([
    ['', ['Mutation.ns', 'Ns.a']],
    [READ, []],
  ])('in a namespace whose entrance has %j are %j', async (rule, expected) => {
    const sdl = `${QUERY} type Mutation { ns: Ns ${rule} } type Ns { a: Int }`;
    const { found } = project(sdl, DEFAULTS);
    expect(await found('default-only', '--mutation-namespaces', 'Ns')).toEqual(expected);
  });
});

describe('ids that no rule names', () => {
  const TYPES = `${TASK}
    type Page { total: Int nodes: [Task] }
    type Mixed { secret: String task: Task }
    input Move { id: ID! to: ID clientMutationId: ID }
    input Guarded { ownerId: ID ${READ} }
    input Tree { id: ID children: [Tree] }`;

  it.each([
    [`a(id: ID!, to: ID): Int ${onRow('Task')}`, ['to']],
    [`a(input: Move!): Int ${onRow('Task', ', idArg: "input.id"')}`, ['input.to']],
    [
      `a(ids: [ID!], listId: Int, list_id: String, paid: Int): Int ${READ}`,
      ['ids', 'listId', 'list_id'],
    ],
    [`a(id: ID!): Task ${READ}`, ['id']],
    ['a(id: ID!): Int @public', ['id']],
    [`a(tree: Tree): Int ${READ}`, ['tree.id', 'tree.children.id']],
    [`a(input: Move ${READ}): Int ${READ}`, ['input.id', 'input.to']],
    [`a(input: Move ${ADMIN}): Int ${READ}`, []],
    [`a(id: ID ${READ}, input: Guarded): Int ${READ}`, []],
    [`a(id: ID!): Int ${ADMIN}`, []],
  ])('in the mutation %s are %j', async (field, paths) => {
    const { found } = project(`${QUERY} type Mutation { ${field} } ${TYPES}`);
    expect(await found('unchecked-id')).toEqual(paths.map((path) => `Mutation.a(${path}:)`));
  });

  it.each([
    [`a(id: ID!, after: ID): Int ${READ}`, ['id']],
    [`a(id: ID!): Mixed ${READ}`, ['id']],
    ['a(id: ID!): Task', []],
    [`a(listId: ID!): Page ${READ}`, []],
    ['a(id: ID!): Int @public', []],
  ])('in the query %s are %j', async (field, paths) => {
    const { found } = project(`type Query { ${field} } ${TYPES}`);
    expect(await found('unchecked-id')).toEqual(paths.map((path) => `Query.a(${path}:)`));
  });

  it('says when a function may judge the id, which a condition cannot', async () => {
    const { json } = project(`type Query {
      a(id: ID!): Int @customAccess(check: "code")
      b(id: ID!, to: ID): Int @customAccess(check: "all", entity: "Task")
    }`);
    expect((await json()).findings.map(({ fix }) => fix)).toEqual([
      expect.stringMatching(/^If the check "code" judges it/),
      expect.stringMatching(/^Add a rule/),
    ]);
  });
});

it.each([
  [`a: [Task] ${READ}`, 'title: String', ['Task']],
  [`a(id: ID!): Task ${onRow('Task')} b: Task ${READ}`, 'title: String', ['Task']],
  [`a(id: ID!): Task ${onRow('Task')}`, 'title: String', []],
  [`a: [Task] ${ADMIN}`, 'title: String', []],
  [`a: [Task] ${READ}`, `title: String ${onRow('Task')}`, []],
  [`a: Card ${READ}`, `title: String ${onRow('Task')}`, ['Card']],
])('finds the unguarded types behind %s, if a task has %s', async (fields, title, expected) => {
  const card = `type Card { id: ID! body: String notes: String ${onRow('Note')} }`;
  const types = `type Task { id: ID! ${title} } ${fields.includes('Card') ? card : ''}`;
  expect(await project(`type Query { ${fields} } ${types}`).found('unguarded-type')).toEqual(
    expected,
  );
});

it.each([
  [`edit(id: ID!): Int ${onRow('Task')}`, '@invalidates(entity: "Task")'],
  [
    `edit(key: ID!): Int ${onRow('Task', ', idArg: "key"')}`,
    '@invalidates(entity: "Task", idArg: "key")',
  ],
  [
    `edit(key: String!): Int ${onRow('Task', ', idFrom: "byKey"')}`,
    '@invalidates(entity: "Task", idFrom: "byKey")',
  ],
  [`createItem(id: ID!): Int ${onRow('List')}`, '@invalidates(entity: "List")'],
  [`createOrEditTask(id: ID!): Int ${onRow('Task')}`, '@invalidates(entity: "Task")'],
  [`createNote(id: ID!): Int ${onRow('Task')}`, undefined],
  [`edit(id: ID!): Int ${onRow('Note')}`, undefined],
])('says what %s should invalidate, and is content once it does', async (field, directive) => {
  const findingsWith = async (more) =>
    (await project(`${QUERY} type Mutation { ${field} ${more} }`).json()).findings;
  const fix = `If it changes the row, add ${directive}.`;
  expect(await findingsWith('')).toMatchObject(directive ? [{ kind: 'no-invalidation', fix }] : []);
  if (directive) expect(await findingsWith(directive)).toEqual([]);
});

it('takes the rows of a namespace from its fields and its entrance', async () => {
  const findingsOf = async (entrance, fields) => {
    const sdl = `${QUERY} type Mutation { task(id: ID!): Ns ${entrance} } type Ns { ${fields} }`;
    const { findings } = await project(sdl).json('--mutation-namespaces', 'Ns');
    return findings.map(({ kind, coordinate }) => `${kind} ${coordinate}`);
  };
  const DROPS = '@invalidates(entity: "Task")';
  const ofObject = onRow('Task', ', idField: "id"');
  expect(await findingsOf(READ, `a: Int ${ofObject} ${DROPS}`)).toEqual([]);
  expect(await findingsOf(READ, `a: Int ${READ}`)).toEqual(['unchecked-id Mutation.task(id:)']);
  expect(await findingsOf(`${onRow('Task')} ${DROPS}`, `a: Int ${READ}`)).toEqual([
    'no-invalidation Ns.a',
  ]);
});

describe('a baseline', () => {
  const SDL = `${QUERY}
type Mutation {
  move(id: ID!, to: ID): Int ${onRow('Task')}
}`;
  const BASELINE = ['--baseline', '@b.yml'];
  const UPDATE = [...BASELINE, '--update-baseline'];
  const ACCEPTED = `unchecked-id:
  Mutation.move(to:): The resolver asserts it.
no-invalidation:
  Mutation.move: The resolver invalidates.
`;

  it('is offered, after each finding with its place and what to do', async () => {
    expect(await project(SDL).run()).toEqual({
      code: 1,
      err: '',
      out: `Ids that no rule names: 1 [unchecked-id]
  Add a rule with "entity" and "idArg".
    Mutation.move(to:)  s.graphql:3:17

Mutations of cached entities that invalidate nothing: 1 [no-invalidation]
  If it changes the row, add @invalidates(entity: "Task").
    Mutation.move  s.graphql:3:3

2 findings. To accept some, add --baseline <file> --update-baseline.
`,
    });
  });

  it('accepts its findings with their reasons, and fails on a new one', async () => {
    const { root, run, json, found } = project(SDL, { 'b.yml': ACCEPTED });
    expect(await run(...BASELINE)).toMatchObject({ code: 0, out: '0 new findings. 2 accepted.\n' });
    expect((await json(...BASELINE)).accepted).toMatchObject([
      { coordinate: 'Mutation.move(to:)', reason: 'The resolver asserts it.' },
      { coordinate: 'Mutation.move', reason: 'The resolver invalidates.' },
    ]);
    writeFiles(root, { 's.graphql': SDL.replace('to: ID', 'to: ID, by: ID') });
    expect(await found('unchecked-id', ...BASELINE)).toEqual(['Mutation.move(by:)']);
  });

  it('names an entry that is no longer a finding, unless only --access could tell', async () => {
    const { blind } = project(SDL.replace(', to: ID', ''), { 'b.yml': ACCEPTED });
    expect(await blind(...BASELINE)).toMatchObject({
      code: 0,
      out: `b.yml:2:3 Mutation.move(to:) is no longer a finding [unchecked-id]. Delete the entry.
Not checked: Invalidation, and the types of entities that no rule names. Add --access.
0 new findings. 0 accepted.
`,
    });
  });

  it.each(['b.yml', 'b.json'])('is started as %s by --update-baseline', async (file) => {
    const { run, read } = project(SDL);
    expect((await run('--baseline', `@${file}`, '--update-baseline')).code).toBe(0);
    expect(read(file)).toContain(file === 'b.yml' ? '  Mutation.move:\n' : '"Mutation.move": ""');
    expect(await run('--baseline', `@${file}`)).toMatchObject({
      code: 0,
      out: '0 new findings. 2 accepted, 2 of them with no reason.\n',
    });
  });

  it('keeps reasons and comments when it is updated', async () => {
    const kept = `# Reviewed in May.
unchecked-id:
  Mutation.gone(id:): 007
  # Ask the billing team.
  Mutation.noted(id:): ""
`;
    const { json, read } = project(SDL, { 'b.yml': `${kept}  Mutation.bare(id:):\n` });
    expect((await json(...UPDATE)).updated).toEqual({ added: 2, removed: 1 });
    const updated = `${kept}  Mutation.move(to:):\nno-invalidation:\n  Mutation.move:\n`;
    expect(read('b.yml')).toBe(updated);
    expect((await json(...UPDATE)).updated).toEqual({ added: 0, removed: 0 });
    expect(read('b.yml')).toBe(updated);
  });

  it.each([
    '',
    '# Nothing yet.\n',
    '{}',
    '[]',
    'unchecked-id:\n',
    'unchecked-id: []\n',
    'unchecked-id: { Mutation.gone(id:): "" }\n',
    'unchecked-id:\r\n  Mutation.gone(id:): Why.\r\n',
    '\ufeffunchecked-id:\n  Mutation.gone(id:): Why.\n',
    'default-only: &same\n  Query.gone:\nunchecked-id: *same\n',
  ])('is updated from %j', async (text) => {
    const { json, read } = project(SDL, { 'b.yml': text });
    await json(...UPDATE);
    expect((await json(...BASELINE)).accepted).toHaveLength(2);
    expect(read('b.yml').includes('Why.')).toBe(text.includes('Why.'));
  });

  it.each([
    ['unchecked-ids:\n  a: b\n', /b.yml:1:1 .*Did you mean "unchecked-id"/],
    ['unchecked-id:\n  - Mutation.move(to:)\n', /b.yml:2:3 .*expected keys and values/],
    ['unchecked-id:\n  a: [b]\n', /b.yml:2:6 .*"a" must be text/],
    ['unchecked-id:\n  a: b\n  a: c\n', /b.yml:3:3 .*Duplicate key/],
    ['unchecked-id:\n  a: b\n---\n', /b.yml": keep one YAML document/],
    ['unchecked-id: {\n', /b.yml:\d+:\d+ .*Not valid YAML/],
  ])('is refused and left alone if it reads %j', async (text, message) => {
    const { run, read } = project(SDL, { 'b.yml': text });
    expect(await run(...UPDATE)).toEqual({ code: 1, out: '', err: expect.stringMatching(message) });
    expect(read('b.yml')).toBe(text);
  });

  it.each([
    [BASELINE, 2, 'there is no file'],
    [['--update-baseline'], 2, 'Name the file to update'],
    [['--baseline', '@none/b.yml', '--update-baseline'], 1, 'Cannot write the baseline'],
    [['--baseline', '@config'], 1, 'config'],
  ])('cannot be used as %j', async (flags, code, message) => {
    expect(await project(SDL).run(...flags)).toEqual({
      code,
      out: '',
      err: expect.stringContaining(message),
    });
  });
});

it('finds the eight slips in a schema of 1,000 fields, and little else', async () => {
  const names = Array.from({ length: 50 }, (_, at) => `M${at}`);
  const model = (name, at) => {
    const parent = names[Math.floor(at / 3)];
    const [own, ofParent] = [
      onRow(name, ', idArg: "input.id"'),
      onRow(parent, ', idArg: "input.parentId"'),
    ];
    const unless = (slip, text) => (at === slip ? '' : text);
    return `
      type ${name} ${unless(40, onRow(name))} {
        id: ID! parentId: ID name: String body: String rank: Int createdAt: String parent: ${parent}
        cost: Int ${ADMIN}
        canEdit: Boolean @can(field: "Mutation.delete${name}")
      }
      type ${name}Edge { cursor: String node: ${name} }
      type ${name}Page { totalCount: Int edges: [${name}Edge] }
      input New${name} { parentId: ID! name: String clientMutationId: ID }
      input Edit${name} { id: ID! name: String ${at % 10 === 0 ? 'ownerId: ID' : ''} }
      type Query {
        get${name}(id: ID!): ${name}
        list${name}(parentId: ID, ids: [ID!], after: ID): ${name}Page ${READ}
      }
      type Mutation {
        create${name}(input: New${name}!): ${name} ${ofParent}
        edit${name}(input: Edit${name}!): ${name} ${own} @invalidates(entity: "${name}", idArg: "input.id")
        delete${name}(id: ID!): Int ${onRow(name)} ${unless(20, `@invalidates(entity: "${name}")`)}
        archive${name}(id: ID!): Int ${unless(30, `${onRow(name)} @invalidates(entity: "${name}")`)}
        purge${name}(id: ID!): Int ${ADMIN}
      }`;
  };
  const { json } = project(names.map(model).join('\n'), {
    'access.mjs': access(names),
    'config/app.access.yml': 'Query.*:\n  _permission: read\nMutation.*:\n  _permission: read\n',
  });
  expect((await json()).findings.map(({ kind, coordinate }) => `${kind} ${coordinate}`)).toEqual([
    'default-only Mutation.archiveM30',
    'default-only Query.getM40',
    'unchecked-id Mutation.archiveM30(id:)',
    ...[0, 10, 20, 30, 40].map((at) => `unchecked-id Mutation.editM${at}(input.ownerId:)`),
    'unchecked-id Query.getM40(id:)',
    'unchecked-id Query.listM40(parentId:)',
    'unchecked-id Query.listM40(ids:)',
    'unguarded-type M40',
    // The one false alarm: a new M0 is put in an M0.
    'no-invalidation Mutation.createM0',
    'no-invalidation Mutation.deleteM20',
  ]);
});
