import { run } from '../../src/cli/run.js';

/** Runs the command with `@` standing for a folder, in its arguments and its output. */
export async function fieldgate(root, ...args) {
  const printed = { out: '', err: '' };
  const into = (stream) => (text) => (printed[stream] += text.replaceAll(`${root}/`, ''));
  const argv = args.map((arg) => arg.replace(/^@/, `${root}/`));
  const code = await run(argv, { out: into('out'), err: into('err') });
  return { code, ...printed };
}
