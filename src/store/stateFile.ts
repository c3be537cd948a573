import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { A_LIST_OF_NAMES } from '../support/assertOptions.js';

export const STATE_FILE = '.fieldgate.json';

/** What a YAML store keeps beside its roles. */
export interface State {
  readonly everHeld: readonly string[];
  /** The types of its group roles. Every reader must count their files, whatever its entities. */
  readonly groupTypes: readonly string[];
}

export async function readState(folder: string): Promise<State | undefined> {
  const file = join(folder, STATE_FILE);
  if (!existsSync(file)) return undefined;
  const state = await readFile(file, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  const [, isNames] = A_LIST_OF_NAMES;
  const groupTypes = state?.format === 1 ? [] : state?.format === 2 && state.groupTypes;
  if (isNames(groupTypes) && isNames(state.everHeld))
    return { everHeld: state.everHeld, groupTypes };
  throw new Error(`${file} is damaged, or was written by a later version of Fieldgate.`);
}

/**
 * Format 2 keeps out a version that knows no group roles. It would export the store without them,
 * give their ids to site roles, and delete the site roles that they name.
 */
export function printState({ everHeld, groupTypes }: State): string {
  const state =
    groupTypes.length === 0 ? { format: 1, everHeld } : { format: 2, groupTypes, everHeld };
  return `${JSON.stringify(state, null, 2)}\n`;
}
