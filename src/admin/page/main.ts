import {
  type Catalog,
  loadCatalog,
  loadReach,
  orderRoles,
  type Reach,
  type Role,
  roleOptions,
} from './api.js';
import { addRole, deleteRole, renameRole, reviewChanges, toggleAdmin } from './dialogs.js';
import { byId, fill, h } from './dom.js';
import { countChanges, Draft } from './Draft.js';
import { grantsTable } from './grantsTable.js';
import { GridSwitch } from './GridSwitch.js';
import { fullLabel } from './groupWords.js';
import { reachTable } from './reachTable.js';
import { type RoleActions, rolesTable } from './rolesTable.js';

const TABS = ['grants', 'roles', 'reach'] as const;
type Tab = (typeof TABS)[number];

/** A large site has tens of thousands of boxes. The filter searches them all. */
const PAGE = 100;

const [role, language] = [byId<HTMLSelectElement>('role'), byId<HTMLSelectElement>('language')];
const [filter, view] = [byId<HTMLInputElement>('filter'), byId<HTMLElement>('view')];
const columns = byId<HTMLSelectElement>('columns');
const draft = new Draft();
const grids = new GridSwitch(showGrid);
let catalog: Catalog = {
  isAdmin: false,
  languages: [],
  permissions: [],
  roles: [],
  groupTypes: [],
};
let reach: Reach[] | undefined;
let tab: Tab = 'grants';
let [shown, loads] = [PAGE, 0];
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
      draft.forget(each);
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
    await refresh();
    showError(error as Error);
  }
}

function showError({ message }: Error): void {
  byId('error').textContent = message;
}

function showStatus(message = ''): void {
  const changes = draft.changes(catalog.roles);
  const count = countChanges(changes);
  grids.showUnsaved(changes);
  const unsaved = count > 0 ? `${count} unsaved ${count === 1 ? 'change' : 'changes'}.` : '';
  byId('status').textContent = `${message} ${unsaved}`.trim() || 'No unsaved changes.';
  byId('review').disabled = byId('discard').disabled = count === 0;
  onbeforeunload = count > 0 ? (event) => event.preventDefault() : null;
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
  const words = filter.value.toLowerCase().split(/\s+/);
  const matches = (text: string): boolean =>
    words.every((word) => text.toLowerCase().includes(word));
  const fields = reach?.filter(({ coordinate }) => matches(coordinate));
  const permissions = catalog.permissions.filter(({ name, title, description, provider }) =>
    matches(`${name} ${title} ${description ?? ''} ${provider}`),
  );
  const roles = grids.rolesIn(catalog).filter(({ id }) => [id, ''].includes(columns.value));
  const table = fields
    ? reachTable(fields.slice(0, shown), catalog.roles)
    : grantsTable(catalog, roles, permissions.slice(0, shown), draft, () => showStatus());
  const left = (fields ?? permissions).length - shown;
  const showMore = (): void => {
    shown += PAGE;
    renderMatches();
    (view.querySelector<HTMLElement>(':scope > button') ?? view).focus({ preventScroll: true });
  };
  view.replaceChildren(table);
  if (left > 0) view.append(h('button', { onclick: showMore }, `Show more (${left} left)`));
  if (left === -shown) view.append(h('p', {}, 'Nothing matches the filter.'));
}

async function load(message: string | undefined): Promise<void> {
  const turn = ++loads;
  const loaded = await loadCatalog(language.value);
  if (turn !== loads) return;
  const listed = [null, ...loaded.groupTypes.map(({ id }) => id)].flatMap((type) =>
    loaded.roles.filter(({ groupType }) => groupType === type),
  );
  fill(role, roleOptions(listed.map((each) => ({ ...each, label: fullLabel(each, loaded) }))));
  fill(language, [
    ['', 'Default'],
    ...loaded.languages.map((code): [string, string] => [code, code]),
  ]);
  const fields = tab === 'reach' ? await loadReach(role.value) : undefined;
  if (turn !== loads) return;
  [catalog, reach] = [loaded, fields];
  for (const element of document.querySelectorAll<HTMLElement>('#tools, #view, footer'))
    element.hidden = false;
  byId('language-label').hidden = loaded.languages.length === 0;
  byId('filter-label').hidden = tab === 'roles';
  byId('roles-hint').hidden = tab !== 'roles';
  byId('columns-label').hidden = tab !== 'grants';
  byId('role-label').hidden = tab !== 'reach';
  byId('grids').hidden = tab === 'reach' || loaded.groupTypes.length === 0;
  for (const each of TABS) byId(`show-${each}`).ariaPressed = String(each === tab);
  showGrid(message);
}

function showGrid(message?: string): void {
  grids.render(catalog);
  fill(columns, [['', 'All roles'], ...roleOptions(grids.rolesIn(catalog))]);
  byId('add-role').hidden = tab === 'reach' || Boolean(grids.chosen?.isUnused);
  render();
  showStatus(message);
}

function refresh(message?: string): Promise<void> {
  byId('error').textContent = '';
  return load(message).catch(showError);
}

function showTab(chosen: Tab): void {
  [tab, shown, filter.value] = [chosen, PAGE, ''];
  void refresh();
}

function dropDraft(message: string): void {
  draft.clear();
  void refresh(message);
}

filter.oninput = () => {
  shown = PAGE;
  render();
};
role.onchange = language.onchange = () => refresh();
columns.onchange = render;
for (const each of TABS) byId(`show-${each}`).onclick = () => showTab(each);
byId('add-role').onclick = () => addRole(catalog.roles, grids.chosen, refresh);
byId('discard').onclick = () => dropDraft('Discarded.');
byId('review').onclick = () => reviewChanges(draft.changes(catalog.roles), catalog, dropDraft);
void refresh();
