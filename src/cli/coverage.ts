import { existsSync } from 'node:fs';
import { Coverage, type Finding, FINDING_KINDS, type FindingKind } from '../audit/Coverage.js';
import { formatPlace } from '../policy/problems.js';
import { getOrCreate, quote } from '../support/values.js';
import { Baseline, type BaselineEntry } from './Baseline.js';
import type { SoundProject } from './loadProject.js';
import { count, lines, type Output, UsageError } from './output.js';

export interface CoverageFlags {
  readonly baseline?: string;
  readonly updateBaseline?: boolean;
}

const HEADINGS: Record<FindingKind, string> = {
  'default-only': 'Root fields that rest on a default alone',
  'unchecked-id': 'Ids that no rule names',
  'unguarded-type': 'Types of entities that have no rule',
  'no-invalidation': 'Mutations of cached entities that invalidate nothing',
};
/** Only an engine knows every entity, and its `maxAge`. */
const NEED_ENGINE: readonly FindingKind[] = ['unguarded-type', 'no-invalidation'];
const WITHOUT_ENGINE = 'Invalidation, and the types of entities that no rule names. Add --access.';

const keyOf = ({ kind, coordinate }: Finding | BaselineEntry): string => `${kind} ${coordinate}`;

export async function coverage(project: SoundProject, flags: CoverageFlags): Promise<Output> {
  const all = new Coverage(project).findings();
  const found = new Set(all.map(keyOf));
  const compare = (baseline: Baseline | undefined): Comparison => {
    const entries = baseline?.entries ?? [];
    const reasons = new Map(entries.map((entry) => [keyOf(entry), entry.reason]));
    return {
      findings: all.filter((each) => !reasons.has(keyOf(each))),
      accepted: all.flatMap((each) => {
        const reason = reasons.get(keyOf(each));
        return reason === undefined ? [] : { ...each, reason };
      }),
      outdated: entries.filter(
        (entry) =>
          !found.has(keyOf(entry)) && (project.engine || !NEED_ENGINE.includes(entry.kind)),
      ),
    };
  };

  const baseline = await readBaseline(flags);
  const before = compare(baseline);
  const next = flags.updateBaseline && (await baseline?.update(before.findings, before.outdated));
  const result = next ? compare(next) : before;
  const updated = next && {
    added: before.findings.length,
    removed: before.outdated.length - result.outdated.length,
  };
  const unchecked = project.engine ? [] : [WITHOUT_ENGINE];
  const failed = result.findings.length > 0;
  return {
    json: { ok: !failed, ...result, ...(updated && { updated }), unchecked },
    text: lines([
      ...describeFindings(next ? before.findings : result.findings),
      ...result.outdated.map(
        ({ place, kind, coordinate }) =>
          `${formatPlace(place)} ${coordinate} is no longer a finding [${kind}]. Delete the entry.`,
      ),
      ...unchecked.map((what) => `Not checked: ${what}`),
      ...(updated
        ? [`Added ${updated.added} to ${flags.baseline}, and removed ${updated.removed}.`]
        : []),
      summaryOf(result, Boolean(baseline)),
    ]),
    failed,
  };
}

interface Comparison {
  /** Those that the baseline lacks. */
  readonly findings: readonly Finding[];
  readonly accepted: readonly (Finding & { readonly reason: string })[];
  readonly outdated: readonly BaselineEntry[];
}

function readBaseline({
  baseline: file,
  updateBaseline,
}: CoverageFlags): Promise<Baseline> | undefined {
  if (file === undefined) {
    if (updateBaseline) throw new UsageError('Name the file to update with --baseline.');
    return undefined;
  }
  if (updateBaseline || existsSync(file)) return Baseline.read(file);
  throw new UsageError(
    `--baseline: there is no file ${quote(file)}. Add --update-baseline to start one.`,
  );
}

/** By kind, and then by what to do, so that each piece of advice is given once. */
function describeFindings(findings: readonly Finding[]): string[] {
  return FINDING_KINDS.flatMap((kind) => {
    const own = findings.filter((each) => each.kind === kind);
    if (own.length === 0) return [];
    const byFix = new Map<string, string[]>();
    for (const { fix, coordinate, place } of own)
      getOrCreate(byFix, fix, () => []).push(`    ${coordinate}  ${formatPlace(place)}`.trimEnd());
    const groups = [...byFix].flatMap(([fix, listed]) => [`  ${fix}`, ...listed]);
    return [`${HEADINGS[kind]}: ${own.length} [${kind}]`, ...groups, ''];
  });
}

function summaryOf({ findings, accepted }: Comparison, hasBaseline: boolean): string {
  if (!hasBaseline) {
    const hint = ' To accept some, add --baseline <file> --update-baseline.';
    return `${count(findings.length, 'finding')}.${findings.length > 0 ? hint : ''}`;
  }
  const bare = accepted.filter(({ reason }) => !reason).length;
  const note = bare > 0 ? `, ${bare} of them with no reason` : '';
  return `${count(findings.length, 'new finding')}. ${accepted.length} accepted${note}.`;
}
