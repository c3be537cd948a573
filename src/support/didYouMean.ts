import { distance } from 'fastest-levenshtein';
import { quote } from './values.js';

/** The valid name that is fewest edits away, if any is within `maxEdits`. Case is free. */
export function nearestName(
  name: string,
  valid: Iterable<string>,
  maxEdits: number = Math.max(2, Math.floor(name.length * 0.4)),
): string | undefined {
  const wanted = name.toLowerCase();
  let nearest: string | undefined;
  let toBeat = maxEdits + 1;
  for (const candidate of valid) {
    if (Math.abs(candidate.length - wanted.length) >= toBeat) continue;
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < toBeat) [nearest, toBeat] = [candidate, edits];
  }
  return nearest;
}

/** A sentence to append to a message, or nothing. */
export function didYouMean(name: string, valid: Iterable<string>): string {
  return suggest(nearestName(name, valid));
}

/** How many pairs of names one `NearNames` compares, which takes about a tenth of a second. */
const MAX_COMPARISONS = 500_000;

/**
 * Suggestions for many unknown names among many valid ones, in linear time. Once its comparisons
 * are spent, it finds only a name that differs in case, spacing or punctuation.
 */
export class NearNames {
  readonly #valid: readonly string[];
  readonly #byLetters: ReadonlyMap<string, string>;
  readonly #found = new Map<string, string | undefined>();
  #comparisons = 0;

  constructor(valid: Iterable<string>) {
    this.#valid = [...valid];
    this.#byLetters = new Map(this.#valid.map((name) => [lettersOf(name), name]));
  }

  nearest(name: string): string | undefined {
    if (!this.#found.has(name)) this.#found.set(name, this.#search(name));
    return this.#found.get(name);
  }

  /** As `didYouMean`. */
  hint(name: string): string {
    return suggest(this.nearest(name));
  }

  #search(name: string): string | undefined {
    if (this.#comparisons >= MAX_COMPARISONS) return this.#byLetters.get(lettersOf(name));
    this.#comparisons += this.#valid.length;
    return nearestName(name, this.#valid);
  }
}

function suggest(nearest: string | undefined): string {
  return nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
}

function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '') || name;
}
