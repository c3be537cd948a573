import { expect, it } from 'vitest';
import { setup, setupYoga } from '../../fixtures/setup.js';
import { inProject, startProjects } from '../ask/projects.js';

const bo = inProject(8, 10, 'developer');
const mine = ({ account }) => ({ authorId: account.id });

it('gives a listener the context, arguments and operation, and a logger none of them', async () => {
  const events = [];
  const onDecision = (event) => (events.push(event), delete event.args.id);
  const resolvers = { Mutation: { closeTask: (_, { id }) => id === '2' } };
  const { run } = await startProjects({ resolvers, guard: { onDecision } });
  expect(await run('mutation Close { closeTask(id: 2, note: "hunter2") }', bo)).toEqual({
    data: { closeTask: true },
  });
  const [{ context, args, operationType, operationName }] = events;
  expect([context.user, args, operationType, operationName]).toEqual([
    bo,
    { note: 'hunter2' },
    'mutation',
    'Close',
  ]);
  expect(JSON.stringify([events[0], { ...events[0] }])).not.toMatch(/hunter2|memberships|Close/);
});

it('gives them in reject mode too', async () => {
  const events = [];
  const guard = { mode: 'reject', onDecision: (event) => events.push(event) };
  const { run } = await setupYoga({
    sdl: 'type Query { a(n: Int): Int @permission(all: ["read"]) }',
    guard,
  });
  await run('query Q($n: Int) { a(n: $n) }', bo, { n: 3 });
  expect(
    events.map(({ args, operationName, context }) => [args, operationName, context.user]),
  ).toEqual([[{ n: 3 }, 'Q', bo]]);
});

it('gives a condition one reason, for a row that fails it and for one that is missing', async () => {
  const { raw } = await startProjects({ guard: { exposeReasons: true } }, setup);
  for (const id of ['1', '99', '']) {
    const { errors } = await raw(`mutation { closeTask(id: "${id}") }`, bo);
    expect(errors[0].extensions.reason).toBe('The condition "edit" is not met.');
  }
  const { errors } = await raw('{ task(id: 4) { id } }', bo);
  expect(errors[0].extensions.reason).toBe('Needs the permission "view tasks".');
});

it('lets a condition have an error of its own', async () => {
  const edit = { where: mine, error: { code: 'NOT_YOURS', message: 'Not your task.' } };
  const { run, access } = await startProjects({ checks: { edit } });
  expect(
    (await run('mutation { a: closeTask(id: 1) b: closeTask(id: 2) c: closeTask(id: 99) }', bo))
      .errors,
  ).toEqual(['NOT_YOURS a', 'NOT_YOURS c']);
  await expect(
    (await access.scopeFor(bo)).assert('Mutation.closeTask', { id: 1 }),
  ).rejects.toMatchObject({ message: 'Not your task.', extensions: { code: 'NOT_YOURS' } });
  await expect(startProjects({ checks: { edit: { where: mine, error: 'No.' } } })).rejects.toThrow(
    'check "edit": the option "error" must be { code, message }',
  );
});

it('tells denialError the rule', async () => {
  const denialError = ({ rule }) => ({ code: rule.check ?? rule.all.join(), message: 'No.' });
  const { run } = await startProjects({ guard: { denialError } });
  expect((await run('mutation { closeTask(id: 1) }', bo)).errors).toEqual(['edit closeTask']);
  expect((await run('{ report }', bo)).errors).toEqual(['secret report']);
});
