import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const COMMIT = '5b38a4e';
const project = join(import.meta.dirname, '../..');
// `.ci/newest` runs the tests in a copy that has no history.
const cwd = process.env.FIELDGATE_REPOSITORY ?? project;

/** A shallow clone lacks the commit, so this is no failure under CI either. */
export const hasRelease =
  spawnSync('git', ['cat-file', '-e', `${COMMIT}^{commit}`], { cwd }).status === 0;
if (!hasRelease) process.stderr.write(`Skipping tests that need git and the commit ${COMMIT}.\n`);

/** The code of the release before group roles. */
export async function unpackRelease() {
  mkdirSync(join(project, '.scratch'), { recursive: true });
  const root = mkdtempSync(join(project, '.scratch/release-'));
  const input = execFileSync('git', ['archive', COMMIT, 'src'], { cwd, maxBuffer: 1e8 });
  execFileSync('tar', ['-x', '-C', root], { input });
  const load = (file) => import(join(root, 'src', file));
  return {
    ...(await load('index.ts')),
    ...(await load('postgres/index.ts')),
    ...(await load('cli/run.ts')),
    remove: () => rmSync(root, { recursive: true }),
  };
}
