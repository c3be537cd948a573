import * as yaml from 'yaml';

type Pair = yaml.Pair<yaml.ParsedNode, yaml.ParsedNode | null>;
type Splice = readonly [start: number, end: number, text: string];

// Drupal's parser takes `yes` and `2024-01-01` as YAML 1.1 does, so such text must be quoted.
const STYLE = {
  compat: 'yaml-1.1',
  lineWidth: 0,
  singleQuote: true,
  blockQuote: false,
  doubleQuotedAsJSON: true,
} as const;

/**
 * Sets top-level keys, or deletes those set to undefined. It splices the text, because printing a
 * parsed document again would round long numbers, requote text and move comments.
 */
export function editYaml(given: string, values: ReadonlyMap<string, unknown>): string {
  if (values.size === 0) return given;
  const text = given === '' || given.endsWith('\n') ? given : `${given}\n`;
  const document = yaml.parseDocument(text);
  const { contents } = document;
  if (yaml.isMap(contents) && contents.flow) {
    contents.flow = false;
    return editYaml(document.toString(STYLE), values);
  }
  const pairs: Pair[] = yaml.isMap(contents) ? contents.items : [];
  const indent = /^ */.exec(text.slice(lineStart(text, pairs[0]?.key.range[0] ?? 0)))?.[0] ?? '';
  const end = yaml.isMap(contents) ? lineEnd(text, contents.range[1]) : text.length;

  const splices: Splice[] = [];
  for (const [key, value] of values) {
    const pair = pairs.find((each) => yaml.isScalar(each.key) && each.key.source === key);
    const printed = printPair(key, value).replace(/^(?=.)/gm, indent);
    if (!pair) splices.push([end, end, printed]);
    else
      splices.push(
        ...expandAliasesOf(pair, document),
        ...(editList(text, pair, value) ?? [replace(text, pair, printed)]),
      );
  }
  return splices
    .toReversed()
    .sort((a, b) => b[0] - a[0] || b[1] - a[1])
    .reduce(
      (result, [start, stop, insert]) => result.slice(0, start) + insert + result.slice(stop),
      text,
    );
}

function printPair(key: string, value: unknown): string {
  if (value === undefined) return '';
  // In single quotes it would take several lines, and one could look like a slip of indentation.
  const singleQuote = !(typeof value === 'string' && value.includes('\n'));
  if (key !== 'permissions' || !Array.isArray(value))
    return yaml.stringify({ [key]: value }, { ...STYLE, singleQuote });
  const items = value.map((name: string) => `\n  - ${printName(name, true)}`);
  return `permissions:${items.join('') || ' {  }'}\n`;
}

function printName(name: string, isQuoted: boolean): string {
  if (/\p{Cc}/u.test(name)) return JSON.stringify(name);
  return yaml
    .stringify(name, { ...STYLE, defaultStringType: isQuoted ? 'QUOTE_SINGLE' : 'PLAIN' })
    .trimEnd();
}

/** Adds and removes the lines of a sorted list of names, if it is written one to a line. */
function editList(text: string, { value: list }: Pair, wanted: unknown): Splice[] | undefined {
  if (!yaml.isSeq(list) || list.flow || !Array.isArray(wanted) || wanted.length === 0)
    return undefined;
  const items = list.items
    .filter((item) => yaml.isScalar(item))
    .map(({ source, type, range }) => {
      const start = lineStart(text, range[0]);
      return {
        name: source.normalize(),
        type,
        start,
        end: lineEnd(text, range[1]),
        dash: text.slice(start, range[0]),
      };
    });
  const [first] = items;
  const isSimple =
    items.length === list.items.length && items.every(({ dash }) => /^ *- +$/.test(dash));
  if (!first || !isSimple || wanted.some((name) => typeof name !== 'string')) return undefined;

  const [had, has] = [new Set(items.map(({ name }) => name)), new Set<string>(wanted)];
  const isQuoted = items.some(({ type }) => type !== 'PLAIN');
  const added = [...has]
    .filter((name) => !had.has(name))
    .map((name): Splice => {
      const at = items.findLast((item) => item.name < name)?.end ?? first.start;
      return [at, at, `${first.dash}${printName(name, isQuoted)}\n`];
    });
  return [
    ...added,
    ...items.filter(({ name }) => !has.has(name)).map(({ start, end }): Splice => [start, end, '']),
  ];
}

/** Comments in what is replaced go to the end of its line, or above it. */
function replace(text: string, { key, value }: Pair, printed: string): Splice {
  const [start, end] = [lineStart(text, key.range[0]), lineEnd(text, (value ?? key).range[1])];
  const comments = [...new yaml.Lexer().lex(text.slice(start, end))].filter((token) =>
    token.startsWith('#'),
  );
  const isOneLine = comments.length === 1 && printed.split('\n').length === 2;
  const above = comments.map((comment) => `${comment}\n`).join('');
  return [start, end, isOneLine ? `${printed.trimEnd()} ${comments[0]}\n` : above + printed];
}

/** What refers to a value that changes keeps the value it had. */
function expandAliasesOf({ value }: Pair, document: yaml.Document.Parsed): Splice[] {
  const [from = 0, to = 0] = value?.range ?? [];
  const isInside = (node: yaml.Node | undefined): boolean => {
    const at = node?.range?.[0] ?? -1;
    return at >= from && at < to;
  };
  const splices: Splice[] = [];
  yaml.visit(document, {
    Alias(_key, alias) {
      const target = alias.resolve(document);
      if (!alias.range || isInside(alias) || !isInside(target)) return;
      splices.push([alias.range[0], alias.range[1], JSON.stringify(target?.toJS(document))]);
    },
  });
  return splices;
}

function lineStart(text: string, offset: number): number {
  return text.slice(0, offset).lastIndexOf('\n') + 1;
}

/** Just past the line break that ends the text before `offset`. */
function lineEnd(text: string, offset: number): number {
  return text.indexOf('\n', offset - 1) + 1 || text.length;
}
