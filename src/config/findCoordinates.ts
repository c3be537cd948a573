/** A name where a key can start: on a new line, or after a brace or a comma. */
const KEY =
  /(^[ \t]*(?:[-?] +)?|[{,][ \t]*)["']?(\*\.\*|[A-Za-z_]\w*(?:\.\*|\.\w+(?:\(\w+:?\))?)?)(?=["']?[ \t]*(:|\{|$))/g;
const REQUIREMENT_NEXT =
  /^["']?[:\s{"']+(requirements|_permission|_custom_access|_access|_any|_role|_user_is_logged_in)\b/;
const LINE_AND_NEXT = /([^\n]*)(?:\n(?=([^\n]*))|$)/g;
const COMMENT = /(^|\s)#.*/;
const NO_TYPE = /^(requirements$|_[a-z])/;

/** What text that is not sound YAML seems to have rules for, each with its first line. */
export function findCoordinates(text: string): Map<string, number> {
  const found = new Map<string, number>();
  let number = 0;
  // One at a time: a file that was refused for its size may have millions of lines.
  for (const [, written = '', next = ''] of text.matchAll(LINE_AND_NEXT)) {
    number++;
    const following = next.replace(COMMENT, '').slice(0, 200);
    const line = written.replace(COMMENT, '').replace(/[\p{Zs}\u200b]/gu, ' ');
    for (const match of line.matchAll(KEY)) {
      const [whole, before, name = '', after] = match;
      const end = match.index + whole.length;
      const rest = `${line.slice(end, end + 200)} ${following}`;
      const isType =
        !NO_TYPE.test(name) &&
        (before === '' || (after && /^[A-Z]/.test(name)) || REQUIREMENT_NEXT.test(rest));
      if ((name.includes('.') || isType) && !found.has(name)) found.set(name, number);
    }
  }
  return found;
}
