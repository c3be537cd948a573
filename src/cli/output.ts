/** What a command found, for `--json` and for people. */
export interface Output {
  readonly json: object;
  readonly text: string;
  readonly failed?: boolean;
}

/** Escapes what would let a name start a line of its own, or steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function lines(each: readonly string[]): string {
  return each.map((line) => `${printable(line)}\n`).join('');
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number} ${number === 1 ? one : many}`;
}

type Rows = readonly (readonly string[])[];

/** Each takes rows of which the first is the head. */
export const TABLE_FORMATS = {
  table(given: Rows): string {
    const rows = given.map((row) => row.map(printable));
    const widths = (rows[0] ?? []).map((_, at) =>
      rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0),
    );
    return lines(
      rows.map((row) =>
        row
          .map((cell, at) => cell.padEnd(widths[at] ?? 0))
          .join('  ')
          .trimEnd(),
      ),
    );
  },

  markdown([head = [], ...body]: Rows): string {
    const escape = (cell: string): string =>
      printable(cell).replace(/[\\`*[\]<>|&~]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&');
    const rows = [head.map(escape), head.map(() => '---'), ...body.map((row) => row.map(escape))];
    return lines(rows.map((row) => `| ${row.join(' | ')} |`));
  },

  csv(rows: Rows): string {
    const escape = (cell: string): string => {
      // A spreadsheet would run a cell that starts like a formula.
      const text = printable(cell).replace(/^(?=\s*[=+\-@＝＋－＠])/, "'");
      return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
    };
    const text = rows.map((row) => `${row.map(escape).join(',')}\r\n`).join('');
    // Without the mark, Excel reads UTF-8 as a code page.
    return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text;
  },
};

export type TableFormat = keyof typeof TABLE_FORMATS;

/** The command was used wrongly. Its exit code is 2. */
export class UsageError extends Error {}
