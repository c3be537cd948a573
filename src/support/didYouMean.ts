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
  const nearest = nearestName(name, valid);
  return nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
}
