import { formatRatio, LABELS } from './report.js';

const [WIDTH, LEFT, RIGHT, BAR, GAP, TOP] = [760, 220, 60, 16, 14, 56];
const TICKS = [0.5, 1, 2, 5, 10, 20, 50];
const x = (ratio) =>
  LEFT + ((WIDTH - LEFT - RIGHT) * Math.log(Math.max(ratio, 0.5) / 0.5)) / Math.log(100);
const text = (left, top, words, more = '') =>
  `<text x="${left.toFixed(1)}" y="${top}" ${more}>${words}</text>`;

/** Bars on a logarithmic scale, from 1 (as fast as unguarded). */
export function chart(results) {
  const bars = [];
  let y = TOP;
  for (const [name, result] of Object.entries(results)) {
    bars.push(text(16, y + 12, name, 'font-weight="700"'));
    for (const [contender, label] of Object.entries(LABELS).filter(([key]) => result[key])) {
      const { median } = result[contender];
      const [from, to] = [x(1), x(median)].sort((a, b) => a - b);
      const fill = contender === 'fieldgate' ? '#0b62d6' : '#a5aebb';
      bars.push(
        text(LEFT - 10, y + 12, label, 'text-anchor="end"'),
        `<rect x="${from.toFixed(1)}" y="${y + 2}" width="${Math.max(to - from, 2).toFixed(1)}" height="${BAR - 4}" fill="${fill}"/>`,
        text(to + 6, y + 12, formatRatio(median)),
      );
      y += BAR;
    }
    y += GAP;
  }
  const grid = TICKS.flatMap((tick) => [
    `<path d="M${x(tick).toFixed(1)} ${TOP - 6}V${y - GAP}" stroke="${tick === 1 ? '#57606a' : '#e6e9ee'}"/>`,
    text(x(tick), TOP - 12, `${tick}×`, 'text-anchor="middle" fill="#57606a"'),
  ]);
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y}" font-family="sans-serif" font-size="12" fill="#1f2328">
<rect width="100%" height="100%" fill="#fff"/>
${[text(16, 22, 'Time of a request ÷ the same schema unguarded (lower is better)', 'font-size="14" font-weight="700"'), ...grid, ...bars].join('\n')}
</svg>
`;
}
