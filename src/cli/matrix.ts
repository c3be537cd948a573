import { matrixOf } from '../graphql/survey/matrixOf.js';
import type { SoundProject } from './loadProject.js';
import { narrow, type Narrowing } from './narrow.js';
import { openCoordinates } from './openCoordinates.js';
import { type Output, TABLE_FORMATS, type TableFormat } from './output.js';

export interface MatrixOptions extends Narrowing {
  readonly format: TableFormat;
}

export function matrix(project: SoundProject, options: MatrixOptions): Output {
  const { roles, coordinates } = narrow([project], options);
  const open = options.hideOpen ? openCoordinates(project) : undefined;
  const shown = coordinates.filter((coordinate) => !open?.has(coordinate));
  const all = matrixOf(project.plan, project.policy);
  const cell = (coordinate: string, id: string): string => all[coordinate]?.[id] ?? '';
  const fields = Object.fromEntries(
    shown.map((each) => [each, Object.fromEntries(roles.map((id) => [id, cell(each, id)]))]),
  );
  const rows = shown.map((each) => [each, ...roles.map((id) => cell(each, id))]);
  return {
    json: { roles, fields, unchecked: project.unchecked },
    text: TABLE_FORMATS[options.format]([['Field', ...roles], ...rows]),
  };
}
