import { type Change, findChanges } from '../audit/diff.js';
import { openCoordinates } from '../audit/matrix.js';
import type { SoundProject } from './loadProject.js';
import { narrow, type Narrowing } from './narrow.js';
import { count, lines, type Output, TABLE_FORMATS, type TableFormat } from './output.js';

export interface DiffOptions extends Narrowing {
  readonly format: TableFormat;
  readonly failOnGain?: boolean;
  readonly causes?: boolean;
}

export async function diff(
  base: SoundProject,
  head: SoundProject,
  options: DiffOptions,
): Promise<Output> {
  const { format, failOnGain, hideOpen, role, only } = options;
  const changes = await findChanges([base, head], narrow([head, base], options));
  const [wasOpen, isOpen] = hideOpen ? await Promise.all([base, head].map(openCoordinates)) : [];
  // A field that is on both sides has been opened, closed or rerouted, which is never left out.
  const isLeftOut = ({ coordinate, before, after }: Change): boolean | undefined =>
    after === 'absent'
      ? wasOpen?.has(coordinate)
      : before === 'absent' && !failOnGain && isOpen?.has(coordinate);
  const { gains, losses } = byKind(changes.filter((each) => !isLeftOut(each)));
  const left = byKind(changes.filter(isLeftOut));
  const leftOut = { gains: left.gains.length, losses: left.losses.length };

  const columns = [
    'Change',
    'Role',
    'Field',
    'Before',
    'After',
    ...(options.causes ? ['Cause'] : []),
  ];
  const rows = [...gains, ...losses].map((change) => toRow(change).slice(0, columns.length));
  const table = TABLE_FORMATS[format]([columns, ...rows]);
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

function toRow(found: Change): string[] {
  const { change, role, with: company = [], coordinate, before, after, causes = [] } = found;
  const roles = [role, ...(company.length > 2 ? ['other roles'] : company)];
  return [
    change,
    roles.join(' + '),
    coordinate,
    before,
    after,
    causes.map(({ text }) => text).join(' '),
  ];
}
