import { showInvisible } from '../../support/values.js';
import { isMet, type WhyPart } from './Why.js';

const MAX_LINES = 20;
const MAX_WIDTH = 400;

/** One sentence with what matters most, and then the tree. */
export function printWhy(
  coordinate: string,
  who: string,
  allowed: boolean,
  parts: readonly WhyPart[],
): string {
  const lead = `${coordinate} is ${allowed ? 'open' : 'denied'} to ${who}: ${leadOf(allowed, parts)}`;
  let lines = linesOf(parts, '', () => true);
  // What agrees with the verdict is what explains it.
  if (lines.length > MAX_LINES) lines = linesOf(parts, '', (part) => part.allowed === allowed);
  if (lines.length > MAX_LINES)
    lines = [
      ...lines.slice(0, MAX_LINES - 1),
      `${lines.length - MAX_LINES + 1} more lines are in "parts".`,
    ];
  return [/[.?]$/.test(lead) ? lead : `${lead}.`, ...lines].map(oneLine).join('\n');
}

function linesOf(
  parts: readonly WhyPart[],
  indent: string,
  isShown: (part: WhyPart) => boolean,
): string[] {
  return parts.filter(isShown).flatMap((part) => {
    const mark = part.kind === 'note' ? 'note' : part.allowed ? 'yes ' : 'no  ';
    return [`${mark} ${indent}${part.text}`, ...linesOf(part.parts, `${indent}  `, isShown)];
  });
}

/** Rows' values are users' text, and must not forge a line of a log. */
function oneLine(text: string): string {
  const line = showInvisible(text).replaceAll('\n', '\\n');
  return line.length > MAX_WIDTH ? `${line.slice(0, MAX_WIDTH)}…` : line;
}

function leadOf(allowed: boolean, parts: readonly WhyPart[]): string {
  const way = parts.flatMap(nearestWay);
  const grant = way.findLast((part) => part.allowed && part.kind !== 'condition');
  if (allowed) {
    const facts = [grant, way.findLast((part) => part.allowed && part.kind === 'condition')];
    return facts.flatMap((part) => part?.text ?? []).join(', and ') || 'no rule applies';
  }
  const [first, ...others] = way.filter(isFailure);
  if (!first) return 'no rule allows';
  const more = others.length > 0 ? `; ${others.length} more must change too` : '';
  const lacking = way.findLast((part) => part.kind === 'note' && !part.allowed);
  const text = grant ? `${grant.text}, but ${first.text}` : first.text;
  return `${text}${more}${lacking ? `. Also, ${lacking.text}` : ''}`;
}

const isFailure = ({ kind, allowed }: WhyPart): boolean => !allowed && kind !== 'note';

/** The leaves of the alternative that needs the fewest changes. Of two such, the one that has come further. */
function nearestWay(part: WhyPart): WhyPart[] {
  if (part.parts.length === 0) return [part];
  if (part.kind === 'write')
    return part.parts
      .flatMap(nearestWay)
      .map((each) => (isFailure(each) ? { ...each, text: `${each.text} (${part.text})` } : each));
  if (part.kind !== 'any') return part.parts.flatMap(nearestWay);
  const cost = (way: WhyPart[]): number =>
    way.filter(isFailure).length - way.filter(isMet).length / (way.length + 1);
  return part.parts.map(nearestWay).reduce((best, way) => (cost(way) < cost(best) ? way : best));
}
