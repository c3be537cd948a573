import * as yaml from 'yaml';
import type { Place, Problems } from '../policy/problems.js';
import { quote } from '../support/values.js';
import { missingSpace } from './missingSpace.js';
import { type Entry, type MapNode, MAX_NESTING, type Node } from './Node.js';

/** How many values a file's aliases may stand for, all together. */
const MAX_ALIASED_VALUES = 200_000;

/**
 * The parser takes over 100 bytes for each. A permission with a title, a description and
 * `restrict access` has 28, and 20,000 of those must fit.
 */
const MAX_TOKENS = 600_000;

/** How many characters of a file with too many tokens are searched for runaway nesting. */
const OPENING = 10_000;

/** What the lexer gives that is not in the text. */
const MARKS: readonly string[] = [yaml.CST.DOCUMENT, yaml.CST.FLOW_END, yaml.CST.SCALAR];

/** Pasting from a web page leaves these, and YAML takes them for part of a name. */
const FALSE_INDENTATION = /^ *((?! )[\p{Zs}\u200b])(?=.*:|\s*- )/mu;

class Unreadable extends Error {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

/** Gives nothing if the text is not sound YAML, and reports why. */
export function parseYaml(text: string, file: string, problems: Problems): Node | undefined {
  const lines = new yaml.LineCounter();
  const placeAt = (offset: number): Place => {
    const { line, col } = lines.linePos(offset);
    return { file, line, column: col };
  };
  let cause: string | null = null;
  try {
    assertFewTokens(text);
    const indented = FALSE_INDENTATION.exec(text);
    const { line } = positionOf(text, indented?.index ?? 0);
    cause =
      indented &&
      `Line ${line} is indented with ${quote(indented[1] ?? '')}, which YAML reads as text. Use plain spaces.`;
    const node = new Converter(text, placeAt).convert(parseDocument(text, lines).contents, 0, 0);
    if (cause) problems.notice('invisible-indentation', { file, line, column: 1 }, cause);
    return node;
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const place = { file, ...positionOf(text, error.offset) };
    problems.error(place, cause ? `${error.message} ${cause}` : error.message);
    return undefined;
  }
}

/** Needs no parser, and no list of lines. */
function positionOf(text: string, offset: number): { line: number; column: number } {
  let [line, start] = [1, 0];
  for (let end = text.indexOf('\n'); end !== -1 && end < offset; end = text.indexOf('\n', start)) {
    line++;
    start = end + 1;
  }
  return { line, column: offset - start + 1 };
}

/** Counts with the lexer alone, which keeps nothing. The parser would fill a small heap first. */
function assertFewTokens(text: string): void {
  let [count, offset] = [0, 0];
  for (const lexeme of new yaml.Lexer().lex(text)) {
    if (++count > MAX_TOKENS) {
      // Splitting does not mend runaway nesting, so that is the better cause to name.
      Array.from(tokenize(text.slice(0, OPENING), new yaml.LineCounter()));
      throw new Unreadable(offset, `The file has more than ${MAX_TOKENS} tokens. Split it.`);
    }
    if (!MARKS.includes(lexeme)) offset += lexeme.length;
  }
}

function parseDocument(text: string, lines: yaml.LineCounter): yaml.Document.Parsed {
  // The library's own test for duplicate keys takes quadratic time.
  const composer = new yaml.Composer({ uniqueKeys: false, schema: 'core' });
  const documents = [...composer.compose(tokenize(text, lines), true, text.length)];
  const [error] = documents.flatMap((document) => document.errors);
  if (error) throw notValid(text, error);
  const [first, second] = documents.filter(({ contents }) => !isEmpty(contents));
  if (second) {
    throw new Unreadable(
      second.range[0],
      'A second YAML document starts here. Keep one to a file.',
    );
  }
  return first ?? (documents[0] as yaml.Document.Parsed);
}

/** The parser takes `key:value` or a code fence for text, and then blames an "implicit key". */
function notValid(text: string, { pos: [offset], code, message }: yaml.YAMLError): Unreadable {
  const fromLine = text.slice(text.lastIndexOf('\n', offset - 1) + 1);
  const hint = fromLine.startsWith('```')
    ? ' Remove the lines of the Markdown code fence.'
    : /IMPLICIT_KEY|MISSING_CHAR|UNEXPECTED_TOKEN/.test(code) && missingSpace(fromLine);
  return new Unreadable(offset, hint ? `Not valid YAML.${hint}` : `Not valid YAML: ${message}.`);
}

/** Feeds the parser by hand, to stop at runaway nesting before it has cost memory. */
function* tokenize(text: string, lines: yaml.LineCounter): Generator<yaml.CST.Token> {
  const parser = new yaml.Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new yaml.Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_NESTING) throw tooDeep(parser.offset);
  }
  yield* parser.end();
}

function tooDeep(offset: number): Unreadable {
  return new Unreadable(offset, `Values are nested more than ${MAX_NESTING} levels deep.`);
}

function isEmpty(node: unknown): boolean {
  return node === null || (yaml.isScalar(node) && node.value === null);
}

class Converter {
  readonly #anchors = new Map<string, { node: Node; size: number; height: number }>();
  #values = 0;
  #aliased = 0;
  #deepest = 0;

  constructor(
    private readonly text: string,
    private readonly placeAt: (offset: number) => Place,
  ) {}

  convert(source: yaml.ParsedNode | null, nearOffset: number, depth: number): Node {
    if (source === null) return { kind: 'scalar', place: this.placeAt(nearOffset), value: null };
    if (yaml.isAlias(source)) return this.#follow(source, depth);
    const [valuesBefore, deepestBefore] = [this.#values++, this.#deepest];
    this.#deepest = depth;
    const node = this.#value(source, depth);
    if (source.anchor) {
      const [size, height] = [this.#values - valuesBefore, this.#deepest - depth];
      this.#anchors.set(source.anchor, { node, size, height });
    }
    this.#deepest = Math.max(this.#deepest, deepestBefore);
    return node;
  }

  #follow(alias: yaml.Alias.Parsed, depth: number): Node {
    const [offset] = alias.range;
    const anchor = this.#anchors.get(alias.source);
    if (!anchor) {
      throw new Unreadable(offset, `The alias ${quote(alias.source)} has no anchor before it.`);
    }
    this.#values += anchor.size;
    this.#aliased += anchor.size;
    if (this.#aliased > MAX_ALIASED_VALUES) {
      throw new Unreadable(offset, `Aliases expand to more than ${MAX_ALIASED_VALUES} values.`);
    }
    this.#deepest = Math.max(this.#deepest, depth + anchor.height);
    if (this.#deepest > MAX_NESTING) throw tooDeep(offset);
    return anchor.node;
  }

  #value(source: Exclude<yaml.ParsedNode, yaml.Alias.Parsed>, depth: number): Node {
    const [offset] = source.range;
    const place = this.placeAt(offset);
    const foreignTag = /^tag:yaml.org,2002:(str|int|float|bool|null|map|seq)$/.test(
      source.tag ?? '',
    )
      ? undefined
      : source.tag;
    if (yaml.isScalar(source)) {
      return { kind: 'scalar', place, value: source.value, source: source.source, foreignTag };
    }
    if (foreignTag)
      return { kind: 'scalar', place, value: this.text.slice(offset, source.range[1]), foreignTag };
    if (yaml.isMap(source)) return { kind: 'map', place, entries: this.#entries(source, depth) };
    const items = source.items.map((item) => this.convert(item, offset, depth + 1));
    return { kind: 'list', place, items };
  }

  #entries(map: yaml.YAMLMap.Parsed, depth: number): Map<string, Entry> {
    const entries = new Map<string, Entry>();
    const merged: MapNode[] = [];
    for (const pair of map.items) {
      const offset = pair.key?.range[0] ?? map.range[0];
      const keyNode = this.convert(pair.key, offset, depth + 1);
      if (keyNode.kind !== 'scalar' || keyNode.foreignTag || !keyNode.source) {
        throw new Unreadable(offset, 'A key must be plain text.');
      }
      const key = keyNode.source.normalize();
      const value = this.convert(pair.value, offset, depth + 1);
      const earlier = entries.get(key)?.place.line;
      if (earlier !== undefined) {
        throw new Unreadable(offset, `Duplicate key ${quote(key)}: it is on line ${earlier} too.`);
      }
      if (key !== '<<') {
        entries.set(key, { place: this.placeAt(offset), value });
        continue;
      }
      for (const other of value.kind === 'list' ? value.items : [value]) {
        if (other.kind !== 'map') throw new Unreadable(offset, '"<<" merges only keys and values.');
        merged.push(other);
      }
    }
    for (const other of merged) {
      for (const [key, entry] of other.entries) if (!entries.has(key)) entries.set(key, entry);
    }
    return entries;
  }
}
