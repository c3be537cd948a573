import { matrixOf, openCoordinates } from '../audit/matrix.js';
import type { SoundProject } from './loadProject.js';
import { narrow, type Narrowing } from './narrow.js';
import { type Output, TABLE_FORMATS, type TableFormat } from './output.js';

export interface MatrixOptions extends Narrowing {
  readonly format: TableFormat;
}

export async function matrix(project: SoundProject, options: MatrixOptions): Promise<Output> {
  const { roles, coordinates } = narrow([project], options);
  const open = options.hideOpen ? await openCoordinates(project) : undefined;
  const shown = coordinates.filter((coordinate) => !open?.has(coordinate));
  const cells = await matrixOf(project, { roles });
  const fields = Object.fromEntries(shown.map((each) => [each, cells[each]]));
  const rows = shown.map((each) => [each, ...roles.map((id) => cells[each]?.[id] ?? '')]);
  return {
    json: { roles, fields, unchecked: project.unchecked },
    text: TABLE_FORMATS[options.format]([['Field', ...roles], ...rows]),
  };
}
