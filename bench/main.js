import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { chart } from './chart.js';
import { REPORTS } from './report.js';
import {
  measureBatches,
  measureFunctions,
  measureGrowth,
  measureHidden,
  measureHttp,
  measureMemberships,
  measureMemory,
  measurePages,
  measureShape,
  measureShares,
  measureStartUp,
  measureSubscribers,
  measureTaskPage,
  measureTreeGuard,
  measureTreePage,
  measureWhoCan,
  measureWorkload,
  PLANS,
} from './sections.js';
import { SHAPES } from './shapes.js';
import { WORKLOADS } from './workloads.js';

const SECTIONS = {
  batches: measureBatches,
  treeGuard: measureTreeGuard,
  shares: measureShares,
  growth: measureGrowth,
  memberships: measureMemberships,
  subscribers: measureSubscribers,
  whoCan: measureWhoCan,
  startUp: measureStartUp,
  functions: measureFunctions,
  hidden: measureHidden,
  http: measureHttp,
  memory: measureMemory,
};
const flag = { type: 'boolean' };
const { values, positionals } = parseArgs({
  options: { quick: flag, write: flag, 'no-peers': flag },
  allowPositionals: true,
});
const known = [
  ...Object.keys(WORKLOADS),
  ...Object.keys(SHAPES),
  'pages',
  'taskPage',
  'treePage',
  ...Object.keys(SECTIONS),
];
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) throw new Error(`"${unknown}" is none of ${known.join(', ')}.`);
const isWanted = (name) => positionals.length === 0 || positionals.includes(name);
const WHOLE_ONLY = '--write takes all workloads with their peers or none, and all shapes or none.';
const wanted = Object.keys(WORKLOADS).filter(isWanted);
const isPartial = values['no-peers'] || wanted.length < Object.keys(WORKLOADS).length;
const wantedShapes = Object.keys(SHAPES).filter(isWanted);
const hasSomeShapes = wantedShapes.length % Object.keys(SHAPES).length > 0;
if (values.write && (values.quick || hasSomeShapes || (wanted.length > 0 && isPartial)))
  throw new Error(WHOLE_ONLY);
const plan = values.quick ? PLANS.quick : PLANS.full;
if (values.quick)
  console.log('A quick run shows that the benchmark works. Its figures mean nothing.\n');

const reports = {};
const report = (name, result) => console.log(`${(reports[name] = REPORTS[name](result))}\n`);
report('machine');

const workloads = {};
// A workload is skipped if its server is missing.
const isWhole = () => !isPartial && wanted.every((name) => workloads[name]);
for (const name of wanted) {
  const result = await measureWorkload(name, plan, !values['no-peers']);
  if (result) workloads[name] = result;
}
if (Object.keys(workloads).length > 0) report('workloads', workloads);
const shapes = {};
for (const name of wantedShapes) shapes[name] = await measureShape(name, plan);
if (wantedShapes.length > 0) report('shapes', shapes);
const pages = isWanted('pages') ? await measurePages(plan) : undefined;
if (pages) report('pages', pages);
const taskPage = isWanted('taskPage') ? await measureTaskPage(plan) : undefined;
if (taskPage) report('taskPage', taskPage);
const treePage = isWanted('treePage') ? await measureTreePage(plan) : undefined;
if (treePage) report('treePage', treePage);
if (reports.workloads || reports.shapes || pages || taskPage || treePage)
  report('targets', { ...workloads, ...shapes, pages, taskPage, treePage });
if (isWhole()) reports.headline = REPORTS.headline(workloads);
for (const name of Object.keys(SECTIONS).filter(isWanted)) {
  const result = await SECTIONS[name](plan);
  if (result) report(name, result);
}

if (values.write) {
  if (reports.workloads && !isWhole()) throw new Error(`Nothing was written. ${WHOLE_ONLY}`);
  for (const path of ['../docs/performance.md', '../README.md']) {
    const page = new URL(path, import.meta.url);
    const text = readFileSync(page, 'utf8').replace(
      /<!-- (\w+) -->[^]*?<!-- end -->/g,
      (old, name) => (reports[name] ? `<!-- ${name} -->\n\n${reports[name]}\n\n<!-- end -->` : old),
    );
    writeFileSync(page, await format(text, { ...(await resolveConfig(page)), parser: 'markdown' }));
  }
  if (isWhole())
    writeFileSync(new URL('../docs/performance.svg', import.meta.url), chart(workloads));
}
