import { getOrCreate } from '../support/values.js';

const MAX_LISTED = 10;
const EXAMPLES = 5;

/** A line for each finding, except that many of one code become a few examples and a count. */
export function summarize<Finding extends { readonly code?: string }>(
  findings: readonly Finding[],
  describe: (finding: Finding) => string,
  describeRest: (code: string, count: number) => string,
): string[] {
  const byCode = new Map<string, Finding[]>();
  for (const finding of findings) {
    if (finding.code) getOrCreate(byCode, finding.code, () => []).push(finding);
  }
  return findings.flatMap((finding) => {
    const { code } = finding;
    const alike = (code && byCode.get(code)) || [];
    if (!code || alike.length <= MAX_LISTED) return [describe(finding)];
    if (finding !== alike[0]) return [];
    return [...alike.slice(0, EXAMPLES).map(describe), describeRest(code, alike.length - EXAMPLES)];
  });
}
