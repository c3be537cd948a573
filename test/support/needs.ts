/** Whether something that tests need is there. If not, they are skipped aloud, or fail under CI. */
export function needs(isThere, what) {
  if (isThere) return true;
  if (process.env.CI === 'true') throw new Error(`These tests need ${what}.`);
  process.stderr.write(`Skipping tests that need ${what}.\n`);
  return false;
}
