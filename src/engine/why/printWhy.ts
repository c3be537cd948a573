import { showInvisible } from '../../support/values.js';
import { isMet, type WhyPart } from './Why.js';

const MAX_LINES = 20;
const MAX_WIDTH = 400;

/** A leaf, and the rule that it is a part of. */
interface Step extends WhyPart {
  readonly within: WhyPart | undefined;
}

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
  return [asSentence(lead), ...lines].map(oneLine).join('\n');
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
  const way = parts.flatMap((part) => nearestWay(part));
  return allowed ? leadIfAllowed(way) : leadIfDenied(way);
}

function leadIfAllowed(way: readonly Step[]): string {
  const met = way.filter(isMet);
  const facts = [
    met.findLast(({ kind }) => kind !== 'condition'),
    met.findLast(({ kind }) => kind === 'condition'),
  ];
  return facts.flatMap((step) => step?.text ?? []).join(', and ') || 'no rule applies';
}

function leadIfDenied(way: readonly Step[]): string {
  const [first, ...others] = way.filter(isFailure);
  if (!first) return 'no rule allows';
  // What another rule granted or asked for has no bearing on this one's refusal.
  const near = way.filter(({ within }) => within === first.within || within === undefined);
  const grant = near.findLast(({ kind, allowed }) => allowed && kind === 'permission');
  const lacking = near.findLast(({ kind, allowed }) => !allowed && kind === 'note');
  const more = others.length === 1 ? '1 other part fails' : `${others.length} other parts fail`;
  return [
    grant ? `${grant.text}, but ${first.text}` : first.text,
    ...(others.length > 0 ? [`${more} too`] : []),
    ...(lacking ? [`Also, ${lacking.text}`] : []),
  ].reduce((text, next) => `${asSentence(text)} ${next}`);
}

const asSentence = (text: string): string => (/[.?]$/.test(text) ? text : `${text}.`);

const isFailure = ({ kind, allowed }: WhyPart): boolean => !allowed && kind !== 'note';

/** The leaves of the alternative that needs the fewest changes. Of two such, the one that has come further. */
function nearestWay(part: WhyPart, within?: WhyPart): Step[] {
  if (part.parts.length === 0) return [{ ...part, within }];
  const ways = part.parts.map((each) => nearestWay(each, part.kind === 'rule' ? part : within));
  if (part.kind === 'write')
    return ways
      .flat()
      .map((step) =>
        isFailure(step)
          ? { ...step, text: `${step.text.replace(/\.$/, '')} (${part.text})` }
          : step,
      );
  if (part.kind !== 'any') return ways.flat();
  const cost = (way: Step[]): number =>
    way.filter(isFailure).length - way.filter(isMet).length / (way.length + 1);
  return ways.reduce((best, way) => (cost(way) < cost(best) ? way : best));
}
