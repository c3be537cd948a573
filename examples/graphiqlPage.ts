import { randomUUID } from 'node:crypto';
import { renderGraphiQL } from '@graphql-yoga/render-graphiql';
import { ACCOUNTS, STORIES } from './stories.js';
import { signToken } from './tokens.js';

/** GraphiQL with a tab for each story. It is served from here, so it works offline. */
export async function graphiqlPage(): Promise<string> {
  const defaultTabs = await Promise.all(
    STORIES.map(async ({ account, query }) => {
      const authorization = `Bearer ${await signToken(ACCOUNTS[account])}`;
      return { query, headers: JSON.stringify({ authorization }, null, 2) };
    }),
  );
  const start = randomUUID();
  const head = `<script>{
    // GraphiQL remembers its tabs, whose tokens died with the last process.
    if (localStorage.exampleStart !== '${start}') {
      localStorage.removeItem('graphiql:tabState');
      localStorage.exampleStart = '${start}';
    }
    // It fills its editors from the address and from keys of their own, which can pair one tab's
    // query with another's token. So set them all from the open tab.
    const { tabs, activeTabIndex = 0 } = JSON.parse(localStorage['graphiql:tabState'] ?? '{}');
    const open = tabs?.[activeTabIndex] ?? ${JSON.stringify(defaultTabs[0])};
    for (const key of ['variables', 'headers']) {
      localStorage['graphiql:' + key] = open[key] ?? '';
    }
    history.replaceState(null, '', '?query=' + encodeURIComponent(open.query ?? ''));
  }</script>
  <style>
    #root .graphiql-session-header { height: auto; }
    #root .graphiql-tabs { flex-wrap: wrap; gap: 4px; }
    #root .graphiql-tabs > * { margin-left: 0; }
  </style>`;
  // Later versions of this package lose clicks on tabs.
  return renderGraphiQL({
    title: 'Fieldgate example',
    defaultTabs,
    shouldPersistHeaders: true,
  }).replace('<head>', () => `<head>${head}`);
}
