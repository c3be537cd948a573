import { matrixOf } from '../graphql/survey/matrixOf.js';
import type { SoundProject } from './loadProject.js';
import { type Output, TABLE_FORMATS, type TableFormat } from './output.js';

export function matrix({ plan, policy, unchecked }: SoundProject, format: TableFormat): Output {
  const fields = matrixOf(plan, policy);
  const roles = policy.rolesInOrder().map(({ id }) => id);
  const rows = Object.entries(fields).map(([coordinate, row]) => [
    coordinate,
    ...roles.map((id) => row[id] ?? ''),
  ]);
  return {
    json: { roles, fields, unchecked },
    text: TABLE_FORMATS[format]([['Field', ...roles], ...rows]),
  };
}
