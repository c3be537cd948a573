import { listTargets } from '../graphql/survey/listTargets.js';
import { rank, type Reach } from '../graphql/survey/Reach.js';
import { surveyOf } from '../graphql/survey/surveyOf.js';
import { checksOf, compareChecks } from './compareChecks.js';
import type { SoundProject } from './loadProject.js';
import { narrow, type Narrowing } from './narrow.js';
import { openCoordinates } from './openCoordinates.js';
import { count, lines, type Output, TABLE_FORMATS, type TableFormat } from './output.js';

interface Change {
  readonly change: 'gain' | 'loss';
  readonly role: string;
  readonly coordinate: string;
  readonly before: Reach | 'absent';
  readonly after: Reach | 'absent';
}

export interface DiffOptions extends Narrowing {
  readonly format: TableFormat;
  readonly failOnGain?: boolean;
}

export async function diff(
  base: SoundProject,
  head: SoundProject,
  options: DiffOptions,
): Promise<Output> {
  const { format, failOnGain, hideOpen, role, only } = options;
  const changes = await findChanges(base, head, options);
  const [wasOpen, isOpen] = hideOpen ? await Promise.all([base, head].map(openCoordinates)) : [];
  // A field that is on both sides has been opened, closed or rerouted, which is never left out.
  const isLeftOut = ({ coordinate, before, after }: Change): boolean | undefined =>
    after === 'absent'
      ? wasOpen?.has(coordinate)
      : before === 'absent' && !failOnGain && isOpen?.has(coordinate);
  const { gains, losses } = byKind(changes.filter((each) => !isLeftOut(each)));
  const left = byKind(changes.filter(isLeftOut));
  const leftOut = { gains: left.gains.length, losses: left.losses.length };

  const rows = [...gains, ...losses].map((each) => Object.values(each));
  const table = TABLE_FORMATS[format]([['Change', 'Role', 'Field', 'Before', 'After'], ...rows]);
  const scope = [role && `for ${role.join(', ')}`, only && `in ${only.join(', ')}`].filter(Boolean);
  const summary = lines([
    tally(gains.length, losses.length),
    ...(scope.length > 0 ? [`Counted only ${scope.join(', ')}.`] : []),
    ...(leftOut.gains + leftOut.losses > 0
      ? [`Left out, on fields that everyone reaches: ${tally(leftOut.gains, leftOut.losses)}`]
      : []),
  ]);
  return {
    json: { gains, losses, ...(hideOpen && { leftOut }), unchecked: head.unchecked },
    text: format === 'csv' ? table : rows.length > 0 ? `${table}\n${summary}` : summary,
    failed: Boolean(failOnGain) && gains.length > 0,
  };
}

function byKind(changes: readonly Change[]): { gains: Change[]; losses: Change[] } {
  return {
    gains: changes.filter(({ change }) => change === 'gain'),
    losses: changes.filter(({ change }) => change === 'loss'),
  };
}

function tally(gains: number, losses: number): string {
  return `${count(gains, 'gain')}, ${count(losses, 'loss', 'losses')}.`;
}

async function findChanges(
  base: SoundProject,
  head: SoundProject,
  narrowing: Narrowing,
): Promise<Change[]> {
  const [baseTargets, headTargets] = [listTargets(base.plan), listTargets(head.plan)];
  const { roles, coordinates } = narrow([head, base], narrowing);
  const changes: Change[] = [];
  const now = Date.now();
  // Where a role does not exist, its users have what `authenticated` has.
  const surveys = await Promise.all(
    roles.map((role) =>
      Promise.all([role, surveyOf(base, [role], now), surveyOf(head, [role], now)]),
    ),
  );
  for (const [role, baseSurvey, headSurvey] of surveys) {
    for (const coordinate of coordinates) {
      const [was, is] = [baseTargets.get(coordinate), headTargets.get(coordinate)];
      const [before, after] = [was?.reach(baseSurvey), is?.reach(headSurvey)];
      let step = rank(after ?? 'no') - rank(before ?? 'no');
      if (was && is && isPartial(before) && isPartial(after))
        step = compareChecks(checksOf(was, baseSurvey), checksOf(is, headSurvey));
      // A field that returns another type is a new route to it.
      const ledTo = was?.leadsTo?.(baseSurvey) ?? [];
      if (
        step === 0 &&
        after !== 'no' &&
        is?.leadsTo?.(headSurvey).some((name) => !ledTo.includes(name))
      )
        step = 1;
      if (step === 0) continue;
      changes.push({
        change: step > 0 ? 'gain' : 'loss',
        role,
        coordinate,
        before: before ?? 'absent',
        after: after ?? 'absent',
      });
    }
  }
  return changes;
}

/** Neither of these is known to be more than the other. */
function isPartial(reach: Reach | undefined): boolean {
  return reach === 'check' || reach === 'some rows';
}
