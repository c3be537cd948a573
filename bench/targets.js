/** The most that each workload and shape may cost, as time ÷ unguarded. */
const AT_MOST = {
  ...{ small: 1.1, fields: 1.1, denied: 1.1, owner: 1.2, costly: 1.2, redis: 1.3 },
  ...{ can: 1.45, audit: 1.5, half: 2, nested: 1.3, connection: 1.3 },
  ...{ primed: 1.2, warm: 1.2, newcomer: 1.2 },
  ...{ member: 1.2, newMember: 1.2 },
};

/** The same for a page, as time ÷ the `WHERE` written by hand. */
const PAGE_AT_MOST = 1.15;
const TASK_PAGE_AT_MOST = 1.2;
const TREE_PAGE_AT_MOST = 1.2;

/** For documents with many shares, as time ÷ unguarded. */
export const SHARES_AT_MOST = 1.5;

/** Each target that was measured: what it is of, the median measured, and the most it may be. */
export function targetsOf(results) {
  const { cold, pages = [], taskPage, treePage } = results;
  return [
    ...Object.entries(AT_MOST).map(
      ([name, limit]) => results[name] && [name, results[name].fieldgate.median, limit],
    ),
    cold && ['cold, ÷ Pothos in the same rounds', cold.pothos.fieldgateOver.median, 1.1],
    ...pages.map(({ client, rows, fieldgate }) => [
      `page of ${rows.toLocaleString('en')} rows on ${client}`,
      fieldgate.median,
      PAGE_AT_MOST,
    ]),
    taskPage && [
      `page of ${taskPage.rows.toLocaleString('en')} tasks, for a member of 50 projects`,
      taskPage.fieldgate.median,
      TASK_PAGE_AT_MOST,
    ],
    treePage && [
      `page of ${treePage.rows.toLocaleString('en')} documents, in folders 12 deep`,
      treePage.fieldgate.median,
      TREE_PAGE_AT_MOST,
    ],
  ].filter(Boolean);
}
