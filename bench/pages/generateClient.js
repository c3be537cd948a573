import { execFileSync } from 'node:child_process';

/** Writes Prisma's client for `schema.prisma`, to where that file says. */
export function generateClient() {
  execFileSync('npx', ['--no', 'prisma', 'generate', '--schema', 'bench/pages/schema.prisma'], {
    cwd: new URL('../..', import.meta.url),
    // Or Prisma asks its makers for updates.
    env: { ...process.env, CHECKPOINT_DISABLE: '1' },
    stdio: 'pipe',
  });
}
