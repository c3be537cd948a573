import { printRule } from '../graphql/survey/explain.js';
import { listTargets, type Target } from '../graphql/survey/listTargets.js';
import { rank, type Reach, Survey } from '../graphql/survey/Survey.js';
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

export function diff(base: SoundProject, head: SoundProject, options: DiffOptions): Output {
  const { format, failOnGain, hideOpen, role, only } = options;
  const changes = findChanges(base, head, options);
  const [wasOpen, isOpen] = hideOpen ? [base, head].map(openCoordinates) : [];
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

function findChanges(base: SoundProject, head: SoundProject, narrowing: Narrowing): Change[] {
  const [baseTargets, headTargets] = [listTargets(base.plan), listTargets(head.plan)];
  const { roles, coordinates } = narrow([head, base], narrowing);
  const changes: Change[] = [];
  for (const role of roles) {
    // Where a role does not exist, its users have what `authenticated` has.
    const [baseSurvey, headSurvey] = [base, head].map(
      ({ plan, policy }) => new Survey(plan, policy, [role]),
    ) as [Survey, Survey];
    for (const coordinate of coordinates) {
      const [was, is] = [baseTargets.get(coordinate), headTargets.get(coordinate)];
      const [before, after] = [was?.reach(baseSurvey), is?.reach(headSurvey)];
      let step = rank(after ?? 'no') - rank(before ?? 'no');
      if (was && is && before === 'check' && after === 'check') {
        const [had, has] = [checksOf(was, baseSurvey), checksOf(is, headSurvey)];
        // Nothing is known of what a check allows, so one that is gone or replaced may be a gain.
        step = had.some((each) => !has.includes(each)) ? 1 : had.length - has.length;
      }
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

/** A check on a field stops its resolver, and the same one on its result does not. */
function checksOf(target: Target, survey: Survey): string[] {
  const checks = target
    .gates(survey)
    .flatMap(({ gate, via }) => gate.checks.map(({ rule }) => `${via} ${printRule(rule)}`));
  return [...new Set(checks)];
}
