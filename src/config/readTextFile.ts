import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { type Problem, Problems } from '../policy/problems.js';
import type { Node } from './Node.js';
import { parseYaml } from './parseYaml.js';

const MAX_BYTES = 5_000_000;

/** Reads a file however an editor saved it. Gives nothing if it cannot, and reports why. */
export async function readTextFile(file: string, problems: Problems): Promise<string | undefined> {
  try {
    const stats = await stat(file);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    if (stats.size > MAX_BYTES) throw new Error('it is larger than 5 MB');
    return decode(await readFile(file));
  } catch (error) {
    problems.error({ file }, `Cannot read the file: ${(error as Error).message}.`);
    return undefined;
  }
}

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

function decode(bytes: Buffer): string {
  const decoder = new TextDecoder(encodingOf(bytes), { fatal: true });
  // Without `stream`, some versions of Node read Windows-1252 as Latin-1.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  if (text.includes('\0')) throw new Error('it is not text in UTF-8, UTF-16 or Windows-1252');
  // In parts, since millions of matches at once would fill a small heap. No part ends inside a CRLF.
  return text.replace(/[^]{1,10000}\n?/g, (part) => part.split(/\r\n?/).join('\n'));
}

function encodingOf(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  const hasUtf8Mark = first === 0xef && second === 0xbb;
  return hasUtf8Mark || isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}
