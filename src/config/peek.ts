import { type Problem, Problems } from '../policy/problems.js';
import type { Node } from './Node.js';
import { parseYaml } from './parseYaml.js';
import { readTextFile } from './readTextFile.js';

export interface Peeked {
  readonly text: string;
  readonly node: Node | undefined;
  /** Why the file could not be read or parsed. */
  readonly failure: Problem | undefined;
}

/** Reads a file that may be another program's, so that nothing in it is an error. */
export async function peek(
  file: string,
  isWorthParsing: (text: string) => boolean = () => true,
): Promise<Peeked> {
  const problems = new Problems();
  const text = (await readTextFile(file, problems)) ?? '';
  const node = text && isWorthParsing(text) ? parseYaml(text, file, problems) : undefined;
  return { text, node, failure: problems.list[0] };
}
