import { createAccess } from 'fieldgate';
import { expect, it, vi } from 'vitest';
import { distance } from 'fastest-levenshtein';
import { fieldgate } from '../fixtures/cli.js';
import { folder } from '../fixtures/folder.js';

vi.mock('fastest-levenshtein', async (original) => {
  const real = await original();
  const distance = (a, b) => (distance.calls++, real.distance(a, b));
  return { distance: Object.assign(distance, { calls: 0 }) };
});

const times = (length, make) => Array.from({ length }, (_, n) => make(n));

it.each([
  ['\u00a0', '\\u00a0'],
  ['\u200b ', '\\u200b '],
  ['\u3000', '\\u3000'],
  [' \u{e0041}', ' \\udb40\\udc41'],
])('shows the invisible %j in a name', async (gap, shown) => {
  const { problems } = await createAccess({
    permissions: { 'view a': 'A' },
    roles: [{ id: 'é', permissions: [`view${gap}a`] }],
  });
  expect(problems[0].message).toBe(
    `Role "é" grants "view${shown}a", which nothing defines. Did you mean "view a"?`,
  );
});

it('names a no-break space that is used as indentation', async () => {
  const cause = 'Line 2 is indented with "\\u00a0"';
  const load = (name, text) => createAccess({ config: folder({ [name]: text }) });
  await expect(load('user.role.x.yml', 'permissions:\n\u00a0\u00a0- a\n')).rejects.toThrow(cause);
  expect((await load('a.permissions.yml', 'a:\n\u00a0\u00a0title: A\n')).notices).toMatchObject([
    { code: 'invisible-indentation', line: 2, message: expect.stringContaining(cause) },
  ]);
});

it('prints many findings of one code as a summary, and all on request', async () => {
  const root = folder({
    'config/user.role.x.yml': `permissions: [${times(40, (n) => `p${n}`)}]`,
    'a.graphql': `type Query { ${times(30, (n) => `f${n}: Int! @permission(all: ["p0"])`)} }`,
  });
  const check = async (...flags) =>
    (await fieldgate(root, 'check', '--config', '@config', '--schema', '@a.graphql', ...flags)).out;
  const out = await check();
  expect(out.match(/ warning: /g)).toHaveLength(10);
  expect(out).toContain('... and 35 more warnings [undefined-grant]. List them with --all');
  expect(out).toContain('... and 25 more warnings [non-null-guarded].');
  expect(out).toContain('0 errors, 70 warnings.');
  expect((await check('--all')).match(/ warning: /g)).toHaveLength(70);
  expect(JSON.parse(await check('--json')).problems).toHaveLength(70);
  expect(await check('--ignore', 'undefined-grant,non-null-guarded')).toContain(' 0 warnings.');
});

it('keeps the error under strict short, and its problems whole', async () => {
  const roles = [{ id: 'x', permissions: times(400, (n) => `p${n}`) }];
  const error = await createAccess({ roles, strict: true }).catch((thrown) => thrown);
  expect(error.problems).toHaveLength(400);
  expect(error.message.split('\n')).toHaveLength(7);
  expect(error.message).toContain(`add 'undefined-grant' to the option "ignore"`);
});

it('does not compare every undefined grant with every defined name', async () => {
  distance.calls = 0;
  const { problems } = await createAccess({
    permissions: Object.fromEntries(times(5000, (n) => [`view thing ${n}`, 'View'])),
    roles: [{ id: 'x', permissions: [...times(5000, (n) => `edit thing ${n}`), 'View Thing 7'] }],
  });
  expect(distance.calls).toBeLessThan(600_000);
  expect(problems.at(-1).message).toContain('Did you mean "view thing 7"?');
});

it('reads as many permissions as the reference promises', { timeout: 60_000 }, async () => {
  const entry = (n) =>
    `view ${n}:\n  title: View\n  description: Any.\n  restrict access: true\n\n`;
  let count;
  await createAccess({
    config: folder({ 'a.permissions.yml': times(20_000, entry).join('') }),
    alterPermissions: (definitions) => void (count = Object.keys(definitions).length),
  });
  expect(count).toBe(20_001);
});
