import { ConfigurationError } from 'fieldgate';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { folder, writeFiles } from '../fixtures/folder.js';
import { setup, table } from '../fixtures/setup.js';

const SCALE = Number(process.env.PROPERTY_SCALE ?? 1);
const SEED = Number(process.env.PROPERTY_SEED ?? 1);

const rulesOf = (type) => `${type}.both:
  _permission: 'view pay,edit pay'
${type}.listed:
  _permission:
    all:
      - view pay
    any: [edit pay, audit]
${type}.staff:
  requirements:
    _role: staff
    _permission: view pay
${type}.inTeam: { _permission: { all: [view team], entity: Team, idArg: team } }
${type}.checked:
  _user_is_logged_in: 'TRUE'
  _custom_access: isAnn
${type}.closed: { _access: 'FALSE' }
`;

const FILES = {
  'hr.permissions.yml': `view pay:\n  title: View pay\n  restrict access: true\nedit pay: Edit pay\naudit: { title: Audit }\n`,
  'hr.group.permissions.yml': `view team:\n  title: View the team\n`,
  'user.role.staff.yml': `id: staff\nlabel: Staff\nis_admin: false\npermissions:\n  - view pay\n`,
  'user.role.retired.yml': `dependencies:\n  module:\n    - hr\nstatus: false\nis_admin: true\n`,
  'user.role.temp.yml': `{ label: Temp, status: false, permissions: [view pay, edit pay] }\n`,
  'language/fi/user.role.staff.yml': `label: Väki\n`,
  'group.type.team.yml': `id: team\nlabel: Team\n`,
  'group.role.visitor.yml': `group_type: team\nscope: outsider\nadmin: true\ndependencies:\n  module: [hr]\nglobal_role: staff\n`,
  'group.role.member.yml': `{ group_type: team, scope: insider, global_role: staff, permissions: [view team] }\n`,
  'group.role.lead.yml': `group_type: team\nscope: individual\nstatus: false\npermissions: [view team]\n`,
  'hr.access.yml': rulesOf('Named'),
  'access.yml': rulesOf('Bare'),
  'one/access.yml': 'Query.pay:\n  _permission: audit\n',
  'other/access.yml': 'Query.bonus: { _permission: audit }\n',
};

const FIELDS =
  '{ both: Int, listed: Int, staff: Int, inTeam(id: ID, team: ID): Int, checked: Int, closed: Int }';
const ROW = { both: 1, listed: 1, staff: 1, inTeam: 1, checked: 1, closed: 1 };
const SELECTION = '{ both listed staff inTeam(id: 2, team: 1) checked closed }';
const CALLERS = [
  null,
  ...[[], ['staff'], ['retired'], ['temp'], ['clerk'], ['admin']].flatMap((roles) => [
    { id: 'ann', roles },
    { id: 'bo', roles, memberships: [{ type: 'team', id: 1, roles: ['lead', 'visitor'] }] },
  ]),
];

const start = (config) =>
  setup({
    sdl: `type Query { named: Named, bare: Bare, pay: Int, bonus: Int } type Named ${FIELDS} type Bare ${FIELDS}`,
    rootValue: { named: ROW, bare: ROW, pay: 1, bonus: 1 },
    guard: { unguarded: 'allow' },
    roles: [{ id: 'clerk', permissions: ['edit pay'] }],
    checks: { isAnn: ({ account }) => account.id === 'ann' },
    entities: {
      Team: table([{ id: 1 }, { id: 2 }], { group: 'team', properties: { id: 'integer' } }).entity,
    },
    config,
  });

/** Each pair of a caller and a field that is served. */
async function served({ run }) {
  const pairs = [];
  for (const caller of CALLERS) {
    const { data } = await run(`{ pay bonus named ${SELECTION} bare ${SELECTION} }`, caller);
    for (const [parent, fields] of Object.entries({ query: data, ...data })) {
      for (const [name, value] of Object.entries(fields ?? {}))
        if (value === 1) pairs.push(`${JSON.stringify(caller)} ${parent}.${name}`);
    }
  }
  return pairs;
}

/** What a hand may do to a match of each pattern. */
const DAMAGE = [
  [/ +/g, (spaces) => ['', `${spaces} `, spaces.slice(1), '\t', '\u00a0', '\u200b', '\n']],
  [/^(?=\S)/gm, () => [' ', '  ', '\u00a0', '- ']],
  [/[:,'[\]{}-]/g, (mark) => ['', mark + mark, ` ${mark}`, ';', '=']],
  [
    /[\w.]+/g,
    (word) => [
      '',
      'null',
      word.slice(1),
      word.slice(0, -1),
      `${word}s`,
      word.toUpperCase(),
      word.replace(/(.)(.)(.)$/, '$2$1$3'),
      word.replaceAll('_', '-'),
      word.replaceAll('_', ' '),
      `"${word} "`,
    ],
  ],
  [/(?<=: ).+/g, () => ['', "''", '[]', '{}']],
];

function slipsOf(text) {
  const texts = DAMAGE.flatMap(([pattern, damage]) =>
    [...text.matchAll(pattern)].flatMap(({ 0: found, index }) =>
      damage(found).map((put) => text.slice(0, index) + put + text.slice(index + found.length)),
    ),
  );
  return [...new Set(texts)].filter((each) => each !== text);
}

it.each(Object.keys(FILES))('lets no slip in %s give a caller more in silence', async (name) => {
  const config = folder(FILES);
  const sound = await start(config);
  const allowed = await served(sound);
  expect([allowed.length, sound.logs]).toEqual([36, []]);

  const all = slipsOf(FILES[name]);
  const size = Math.min(all.length, Math.ceil(10 * SCALE));
  const some = fc.shuffledSubarray(all, { minLength: size, maxLength: size });
  const silent = [];
  for (const text of fc.sample(some, { seed: SEED, numRuns: 1 })[0]) {
    writeFiles(config, { [name]: text });
    const damaged = await start(config).catch((error) => {
      expect(error).toBeInstanceOf(ConfigurationError);
    });
    if (!damaged || damaged.logs.length > 0) continue;
    const gained = (await served(damaged)).find((pair) => !allowed.includes(pair));
    if (gained) silent.push({ text, gained });
  }
  expect(silent).toEqual([]);
});
