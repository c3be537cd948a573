/** A name where a key can start: on a new line, or after a brace or a comma. */
const KEY =
  /(^[ \t]*(?:[-?] +)?|[{,][ \t]*)["']?(\*\.\*|[A-Za-z_]\w*(?:\.\*|\.\w+(?:\(\w+:?\))?)?)(?=["']?[ \t]*(:|\{|$))/g;
const REQUIREMENT_NEXT =
  /^["']?[:\s{"']+(requirements|_permission|_custom_access|_access|_any|_role|_user_is_logged_in)\b/;
const NO_TYPE = /^(requirements$|_[a-z])/;

/** What text that is not sound YAML seems to have rules for, each with its first line. */
export function findCoordinates(text: string): Map<string, number> {
  const found = new Map<string, number>();
  const lines = text.split('\n').map((line) => line.replace(/(^|\s)#.*/, ''));
  for (const [index, written] of lines.entries()) {
    const line = written.replace(/[\p{Zs}\u200b]/gu, ' ');
    for (const match of line.matchAll(KEY)) {
      const [whole, before, name = '', after] = match;
      const end = match.index + whole.length;
      const rest = `${line.slice(end, end + 200)} ${lines[index + 1]?.slice(0, 200) ?? ''}`;
      const isType =
        !NO_TYPE.test(name) &&
        (before === '' || (after && /^[A-Z]/.test(name)) || REQUIREMENT_NEXT.test(rest));
      if ((name.includes('.') || isType) && !found.has(name)) found.set(name, index + 1);
    }
  }
  return found;
}
