import type { NoticeCode, WarningCode } from '../policy/problemCodes.js';
import type { Place, Problems } from '../policy/problems.js';
import { didYouMean } from '../support/didYouMean.js';
import { flatMap, quote } from '../support/values.js';
import { missingSpace } from './missingSpace.js';
import { type Entry, isNothing, type Node } from './Node.js';

export interface PlacedName {
  readonly name: string;
  readonly place: Place;
}

/** Reads a map's values by type. A wrong one is reported, and reads as absent. */
export class Fields {
  readonly entries: ReadonlyMap<string, Entry>;
  readonly place: Place;

  constructor(
    node: Node,
    /** What the map describes; it starts each message. */
    readonly subject: string,
    readonly problems: Problems,
  ) {
    this.place = node.place;
    this.entries = node.kind === 'map' ? node.entries : new Map();
    // PHP writes an empty map as an empty list.
    const isEmpty = isNothing(node) || (node.kind === 'list' && node.items.length === 0);
    if (node.kind !== 'map' && !isEmpty)
      this.#expected(
        node,
        'expected keys and values',
        missingSpace(subject) || missingSpace(textOf(node) ?? ''),
      );
  }

  error(place: Place, message: string): undefined {
    this.problems.error(place, `${this.subject}: ${message}`);
    return undefined;
  }

  warn(code: WarningCode, place: Place, message: string): void {
    this.problems.warn(code, place, `${this.subject}: ${message}`);
  }

  notice(code: NoticeCode, place: Place, message: string): void {
    this.problems.notice(code, place, `${this.subject}: ${message}`);
  }

  /** The place of a key, or of the map if it lacks the key. */
  placeOf(key: string): Place {
    return this.entries.get(key)?.place ?? this.place;
  }

  /** The value of a key, unless it is absent or null. */
  node(key: string): Node | undefined {
    const node = this.entries.get(key)?.value;
    return node && !isNothing(node) ? node : undefined;
  }

  /** Whether the key is there with no value, or with null. */
  isBlank(key: string): boolean {
    const node = this.entries.get(key)?.value;
    return node?.kind === 'scalar' && node.value === null;
  }

  fields(key: string): Fields | undefined {
    const node = this.node(key);
    return node && new Fields(node, `${this.subject}, ${key}`, this.problems);
  }

  text(key: string): string | undefined {
    const node = this.node(key);
    return node && (textOf(node) ?? this.#expected(node, `${quote(key)} must be text`));
  }

  boolean(key: string): boolean | undefined {
    const node = this.node(key);
    if (node?.kind === 'scalar' && typeof node.value === 'boolean') return node.value;
    return node && this.#expected(node, `${quote(key)} must be true or false, without quotes`);
  }

  integer(key: string): number | undefined {
    const node = this.node(key);
    const text = (node && textOf(node)) ?? '';
    if (/^[-+]?\d{1,9}$/.test(text)) return Number(text);
    return node && this.#expected(node, `${quote(key)} must be a whole number`);
  }

  names(key: string): PlacedName[] | undefined {
    const node = this.node(key);
    if (!node) return undefined;
    const items = itemsOf(node);
    if (!items) return this.#expected(node, `${quote(key)} must be a list`);
    return flatMap(items, (item) => {
      const name = textOf(item);
      if (name) return [{ name, place: item.place }];
      if (item.kind === 'map' && item.place.line !== undefined && item.entries.size === 1) {
        const [[left, { value }]] = [...item.entries] as [[string, Entry]];
        const quoted = `'${`${left}: ${textOf(value) ?? ''}`.trim().replaceAll("'", "''")}'`;
        this.error(item.place, `YAML reads a colon as a key. Quote the name: - ${quoted}`);
      } else {
        this.#expected(item, `each item of ${quote(key)} must be a name`);
      }
      return [];
    });
  }

  refuseOtherKeys(valid: readonly string[]): void {
    for (const [key, { place }] of this.entries) {
      if (valid.includes(key)) continue;
      const hint =
        missingSpace(key) || didYouMean(key, valid) || ` It takes ${valid.join(', ') || 'none'}.`;
      this.error(place, `unknown key ${quote(key)}.${hint}`);
    }
  }

  #expected(node: Node, expectation: string, hint = ''): undefined {
    return this.error(node.place, `${expectation}, but found ${describe(node)}.${hint}`);
  }
}

/** In NFC, so that a name is the same however an editor saved its accents. */
export function textOf(node: Node): string | undefined {
  if (node.kind !== 'scalar' || node.foreignTag) return undefined;
  if (typeof node.value === 'string') return node.value.normalize();
  if (typeof node.value === 'number') return node.source ?? String(node.value);
  return typeof node.value === 'boolean' ? node.source : undefined;
}

function itemsOf(node: Node): readonly Node[] | undefined {
  if (node.kind === 'list') return node.items;
  // PHP saves a list with gaps in its indexes as a map with integer keys, and an empty one as {}.
  if (node.kind === 'map' && [...node.entries.keys()].every((key) => /^\d+$/.test(key))) {
    return [...node.entries.values()].map((entry) => entry.value);
  }
  return undefined;
}

function describe(node: Node): string {
  if (node.kind !== 'scalar') return node.kind === 'list' ? 'a list' : 'keys and values';
  if (node.foreignTag) return `the tag ${quote(node.foreignTag)}`;
  if (typeof node.value === 'string') return `the text ${quote(node.value)}`;
  if (node.value == null) return 'nothing';
  return textOf(node) ?? `a value of type ${typeof node.value}`;
}
