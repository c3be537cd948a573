import { holderOf } from '../graphql/survey/Holder.js';
import { listTargets } from '../graphql/survey/listTargets.js';
import { surveyOf } from '../graphql/survey/surveyOf.js';
import type { SoundProject } from './loadProject.js';
import { narrow, type Narrowing } from './narrow.js';
import { openCoordinates } from './openCoordinates.js';
import { type Output, TABLE_FORMATS, type TableFormat } from './output.js';

export interface MatrixOptions extends Narrowing {
  readonly format: TableFormat;
}

export async function matrix(project: SoundProject, options: MatrixOptions): Promise<Output> {
  const { roles, coordinates } = narrow([project], options);
  const open = options.hideOpen ? await openCoordinates(project) : undefined;
  const shown = coordinates.filter((coordinate) => !open?.has(coordinate));
  const targets = listTargets(project.plan);
  const surveys = new Map(
    await Promise.all(
      roles.map(
        async (id) => [id, await surveyOf(project, holderOf(project.policy, [id]))] as const,
      ),
    ),
  );
  const cell = (coordinate: string, id: string): string => {
    const survey = surveys.get(id);
    return (survey && targets.get(coordinate)?.reach(survey)) ?? '';
  };
  const fields = Object.fromEntries(
    shown.map((each) => [each, Object.fromEntries(roles.map((id) => [id, cell(each, id)]))]),
  );
  const rows = shown.map((each) => [each, ...roles.map((id) => cell(each, id))]);
  return {
    json: { roles, fields, unchecked: project.unchecked },
    text: TABLE_FORMATS[options.format]([['Field', ...roles], ...rows]),
  };
}
