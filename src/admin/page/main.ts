import {
  type Catalog,
  loadCatalog,
  loadReach,
  orderRoles,
  type Reach,
  type Role,
  roleOptions,
} from './api.js';
import { addRole, deleteRole, renameRole, toggleAdmin } from './dialogs.js';
import { byId, fill, h } from './dom.js';
import { countChanges, Draft } from './Draft.js';
import { idlePermissions, isFieldgates } from './foldedRows.js';
import { grantsTable } from './grantsTable.js';
import { GridSwitch } from './GridSwitch.js';
import { fullLabel } from './groupWords.js';
import { keepPlace, lastPlace } from './place.js';
import { reachTable } from './reachTable.js';
import { reviewChanges } from './reviewChanges.js';
import { type RoleActions, rolesTable } from './rolesTable.js';
import { forgetToken, Refusal, takeToken, token } from './session.js';

const TABS = ['grants', 'roles', 'reach'] as const;
type Tab = (typeof TABS)[number];

/** A large site has tens of thousands of boxes. The filter searches them all. */
const PAGE = 100;

const [role, language] = [byId<HTMLSelectElement>('role'), byId<HTMLSelectElement>('language')];
const [filter, view] = [byId<HTMLInputElement>('filter'), byId<HTMLElement>('view')];
const columns = byId<HTMLSelectElement>('columns');
const draft = new Draft();
const place = lastPlace();
const grids = new GridSwitch(place.grid, showGrid);
let catalog: Catalog = {
  accountId: null,
  askedElsewhere: [],
  isAdmin: false,
  languages: [],
  permissions: [],
  roles: [],
  groupTypes: [],
};
let reach: Reach[] | undefined;
let tab: Tab = TABS.find((each) => each === place.tab) ?? 'grants';
let state: 'loading' | 'loaded' | 'failed' = 'loading';
/** What the last action did. */
let outcome = '';
let [shown, loads, isUnfolded] = [PAGE, 0, false];
let moves = Promise.resolve();

const roleActions: RoleActions = {
  // One after another, so that a quick second key press starts from where the first ended.
  move: (each, step) => void (moves = moves.then(() => move(each, step))),
  showGrants({ id }) {
    columns.value = id;
    showTab('grants');
  },
  rename: (each) => renameRole(each, refresh),
  toggleAdmin: (each) => toggleAdmin(each, catalog, refresh),
  delete: (each) =>
    deleteRole(each, catalog, (message) => {
      if (message) draft.forget(each);
      void refresh(message);
    }),
};

async function move({ id, groupType }: Role, step: -1 | 1): Promise<void> {
  const roles = catalog.roles.filter((each) => each.groupType === groupType);
  const at = roles.findIndex((each) => each.id === id);
  const [moved, other] = [roles[at], roles[at + step]];
  if (!moved || !other) return;
  try {
    await orderRoles(step < 0 ? [id, other.id] : [other.id, id]);
    await refresh(`Moved ${moved.label} ${step < 0 ? 'above' : 'below'} ${other.label}.`);
  } catch (error) {
    const notes = (await refresh()) ?? [];
    showError([(error as Error).message, ...notes].join(' '));
  }
}

function showError(message: string): void {
  byId('error').textContent = message;
}

function showStatus(): void {
  const changes = draft.changes(catalog.roles);
  const count = countChanges(changes);
  grids.showUnsaved(changes);
  const unsaved = count > 0 ? `${count} unsaved ${count === 1 ? 'change' : 'changes'}.` : '';
  byId('status').textContent = {
    loading: 'Loading…',
    loaded: `${outcome} ${unsaved}`.trim() || 'No unsaved changes.',
    failed: `${outcome} ${count > 0 ? 'This tab keeps the boxes that you changed.' : ''}`,
  }[state];
  view.ariaBusy = String(state === 'loading');
  byId('review').disabled = byId('discard').disabled = count === 0 || state === 'failed';
  onbeforeunload = count > 0 ? (event) => event.preventDefault() : null;
}

function onTick(): void {
  if (state === 'loaded') outcome = '';
  showStatus();
}

function render(): void {
  const focused = view.contains(document.activeElement) ? document.activeElement : null;
  const roles = grids.rolesIn(catalog);
  if (tab !== 'reach' && roles.length === 0)
    view.replaceChildren(h('p', {}, 'This group type has no roles yet.'));
  else if (tab === 'roles') view.replaceChildren(rolesTable(catalog, roles, roleActions));
  else renderMatches();
  if (focused) (document.getElementById(focused.id) ?? view).focus();
}

function renderMatches(): void {
  if (tab === 'reach' && !reach) return;
  const words = filter.value.toLowerCase().split(/\s+/);
  const matches = (text: string): boolean =>
    words.every((word) => text.toLowerCase().includes(word));
  if (reach) {
    return renderRows(
      reach.filter(({ coordinate }) => matches(coordinate)),
      ({ coordinate }) => isFieldgates(coordinate),
      "Show Fieldgate's own fields",
      (fields) => reachTable(fields, catalog),
    );
  }
  const roles = grids.rolesIn(catalog);
  const chosen = roles.filter(({ id }) => [id, ''].includes(columns.value));
  const idle = idlePermissions(catalog, roles, draft);
  renderRows(
    catalog.permissions.filter(({ name, title, description, provider }) =>
      matches(`${name} ${title} ${description ?? ''} ${provider}`),
    ),
    ({ name }) => idle.includes(name),
    'Show permissions that rules ask for only outside these groups',
    (permissions) => grantsTable(catalog, chosen, permissions, draft, onTick),
  );
}

function renderRows<Row>(
  all: Row[],
  isFolded: (row: Row) => boolean,
  unfoldText: string,
  toTable: (rows: Row[]) => HTMLElement,
): void {
  const rows = all.filter((row) => isUnfolded || !isFolded(row));
  const [left, folded] = [rows.length - shown, all.length - rows.length];
  const offer = (text: string, change: () => void): void => {
    const onclick = (): void => {
      change();
      renderMatches();
      (view.querySelector<HTMLElement>(':scope > button') ?? view).focus({ preventScroll: true });
    };
    view.append(h('button', { onclick }, text));
  };
  view.replaceChildren(toTable(rows.slice(0, shown)));
  if (left > 0) offer(`Show more (${left} left)`, () => (shown += PAGE));
  if (folded > 0) offer(`${unfoldText} (${folded})`, () => (isUnfolded = true));
  if (all.length === 0) view.append(h('p', {}, 'Nothing matches the filter.'));
}

function showGrid(): void {
  grids.render(catalog);
  fill(columns, [['', 'All roles'], ...roleOptions(grids.rolesIn(catalog))]);
  byId('add-role').hidden = tab === 'reach' || Boolean(grids.chosen?.isUnused);
  render();
  showStatus();
}

/** After a failure nothing is shown, since the last answer may no longer be what is in force. */
function showParts(): void {
  const isShown = state === 'loaded';
  byId('tools').hidden = view.hidden = !isShown;
  byId('retry').hidden = isShown;
  byId('forget-token').hidden = !token();
  byId('language-label').hidden = catalog.languages.length === 0;
  byId('filter-label').hidden = tab === 'roles';
  byId('roles-hint').hidden = tab !== 'roles';
  byId('columns-label').hidden = tab !== 'grants';
  byId('role-label').hidden = tab !== 'reach';
  byId('grids').hidden = !isShown || tab === 'reach' || catalog.groupTypes.length === 0;
  const who = catalog.accountId === null ? 'Not signed in' : `Signed in as ${catalog.accountId}`;
  byId('who').textContent = isShown ? who : '';
}

async function load(): Promise<[Catalog, Reach[] | undefined]> {
  const loaded = await loadCatalog(language.value);
  if (tab !== 'reach') return [loaded, undefined];
  const chosen = loaded.roles.find(({ id }) => id === role.value) ?? rolesByGrid(loaded)[0];
  return [loaded, await loadReach(chosen?.id ?? '')];
}

function rolesByGrid({ roles, groupTypes }: Catalog): Role[] {
  return [null, ...groupTypes.map(({ id }) => id)].flatMap((type) =>
    roles.filter(({ groupType }) => groupType === type),
  );
}

/** Gives what others' changes did to the draft, or nothing if it failed or was overtaken. */
async function refresh(message?: string): Promise<string[] | undefined> {
  const turn = ++loads;
  // An outcome that still waits to be shown is kept.
  outcome = message ?? (state === 'loading' ? outcome : '');
  state = 'loading';
  showError('');
  showStatus();
  for (const each of TABS) byId(`show-${each}`).ariaPressed = String(each === tab);
  const result = await load().catch((error: Error) => error);
  if (turn !== loads) return undefined;
  state = result instanceof Error ? 'failed' : 'loaded';
  if (result instanceof Error) {
    const lead = result instanceof Refusal ? '' : 'The roles could not be loaded. ';
    showError(lead + result.message);
    showParts();
    showStatus();
    return undefined;
  }
  const notes = draft.rebase(catalog, result[0]);
  [catalog, reach] = result;
  fill(
    role,
    rolesByGrid(catalog).map((each) => [each.id, fullLabel(each, catalog)]),
  );
  fill(language, [
    ['', 'Default'],
    ...catalog.languages.map((code): [string, string] => [code, code]),
  ]);
  showError(notes.join(' '));
  showParts();
  showGrid();
  return notes;
}

/** For another tab, role or account, of which the old table would tell a lie while it loads. */
function startOver(): void {
  reach = undefined;
  view.replaceChildren();
  void refresh();
}

function changeAccount(change: () => void): void {
  change();
  byId('who').textContent = '';
  startOver();
}

function showTab(chosen: Tab): void {
  [tab, shown, isUnfolded, filter.value] = [chosen, PAGE, false, ''];
  startOver();
}

async function review(): Promise<void> {
  const notes = await refresh();
  const changes = draft.changes(catalog.roles);
  if (!notes || changes.length === 0 || document.querySelector('dialog')) return;
  reviewChanges(changes, catalog, notes, (message) => {
    if (message) draft.markSaved(changes, catalog.roles);
    render();
    void refresh(message);
  });
}

filter.oninput = () => {
  shown = PAGE;
  render();
};
role.onchange = startOver;
language.onchange = byId('retry').onclick = () => refresh();
columns.onchange = render;
for (const each of TABS) byId(`show-${each}`).onclick = () => showTab(each);
byId('add-role').onclick = () => addRole(catalog.roles, grids.chosen, refresh);
byId('review').onclick = review;
byId('discard').onclick = () => {
  draft.clear();
  render();
  void refresh('Discarded.');
};
byId('forget-token').onclick = () => changeAccount(forgetToken);
onhashchange = () => changeAccount(takeToken);
// Another tab may have changed the roles.
document.onvisibilitychange = () => {
  if (!document.hidden && !document.querySelector('dialog')) void refresh();
};
onpagehide = () =>
  keepPlace({
    tab,
    grid: grids.chosen?.id,
    columns: columns.value,
    role: role.value,
    language: language.value,
    filter: filter.value,
  });

filter.value = place.filter ?? '';
fill(columns, [[place.columns ?? '', '']]);
fill(role, [[place.role ?? '', '']]);
fill(language, [[place.language ?? '', '']]);
takeToken();
void refresh();
