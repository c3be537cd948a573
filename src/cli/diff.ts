import { printRule } from '../graphql/survey/explain.js';
import { isListed, listTargets, type Target } from '../graphql/survey/listTargets.js';
import { rank, type Reach, Survey } from '../graphql/survey/Survey.js';
import type { SoundProject } from './loadProject.js';
import { count, lines, type Output, TABLE_FORMATS, type TableFormat } from './output.js';

interface Change {
  readonly change: 'gain' | 'loss';
  readonly role: string;
  readonly coordinate: string;
  readonly before: Reach | 'absent';
  readonly after: Reach | 'absent';
}

export interface DiffOptions {
  readonly format: TableFormat;
  readonly failOnGain?: boolean;
}

export function diff(
  base: SoundProject,
  head: SoundProject,
  { format, failOnGain }: DiffOptions,
): Output {
  const [baseTargets, headTargets] = [listTargets(base.plan), listTargets(head.plan)];
  // An input is listed if either side guards it, so that taking its rule away shows.
  const coordinates = new Set(
    [...headTargets.values(), ...baseTargets.values()]
      .filter(isListed)
      .map((each) => each.coordinate),
  );
  const roles = new Set(
    [head, base].flatMap(({ policy }) => policy.rolesInOrder().map(({ id }) => id)),
  );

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

  const [gains = [], losses = []] = ['gain', 'loss'].map((kind) =>
    changes.filter(({ change }) => change === kind),
  );
  const rows = [...gains, ...losses].map((each) => Object.values(each));
  const table = TABLE_FORMATS[format]([['Change', 'Role', 'Field', 'Before', 'After'], ...rows]);
  const summary = lines([
    `${count(gains.length, 'gain')}, ${count(losses.length, 'loss', 'losses')}.`,
  ]);
  return {
    json: { gains, losses, unchecked: head.unchecked },
    text: format === 'csv' ? table : rows.length > 0 ? `${table}\n${summary}` : summary,
    failed: Boolean(failOnGain) && gains.length > 0,
  };
}

/** A check on a field stops its resolver, and the same one on its result does not. */
function checksOf(target: Target, survey: Survey): string[] {
  const checks = target
    .gates(survey)
    .flatMap(({ gate, via }) => gate.checks.map(({ rule }) => `${via} ${printRule(rule)}`));
  return [...new Set(checks)];
}
