import { type Catalog, loadCatalog, loadReach, type Reach } from './api.js';
import { addRole, deleteRole, reviewChanges } from './dialogs.js';
import { byId, h } from './dom.js';
import { Draft } from './Draft.js';
import { grantsTable } from './grantsTable.js';
import { reachTable } from './reachTable.js';

/** A large site has tens of thousands of boxes. The filter searches them all. */
const PAGE = 100;

const [role, language] = [byId<HTMLSelectElement>('role'), byId<HTMLSelectElement>('language')];
const [filter, view] = [byId<HTMLInputElement>('filter'), byId<HTMLElement>('view')];
const draft = new Draft();
let catalog: Catalog = { isAdmin: false, languages: [], permissions: [], roles: [] };
let reach: Reach[] | undefined;
let [showsReach, shown, loads] = [false, PAGE, 0];

function showStatus(message = ''): void {
  const count = draft
    .changes(catalog.roles)
    .reduce((sum, { grant, revoke }) => sum + grant.length + revoke.length, 0);
  const unsaved = count > 0 ? `${count} unsaved ${count === 1 ? 'change' : 'changes'}.` : '';
  byId('status').textContent = `${message} ${unsaved}`.trim() || 'No unsaved changes.';
  byId('review').disabled = byId('discard').disabled = count === 0;
  onbeforeunload = count > 0 ? (event) => event.preventDefault() : null;
}

function render(): void {
  const words = filter.value.toLowerCase().split(/\s+/);
  const matches = (text: string): boolean =>
    words.every((word) => text.toLowerCase().includes(word));
  const fields = reach?.filter(({ coordinate }) => matches(coordinate));
  const permissions = catalog.permissions.filter(({ name, title, provider }) =>
    matches(`${name} ${title} ${provider}`),
  );
  const table = fields
    ? reachTable(fields.slice(0, shown), catalog.roles)
    : grantsTable(catalog, permissions.slice(0, shown), draft, {
        onChange: () => showStatus(),
        onDelete: (each) => deleteRole(each, refresh),
      });
  const left = (fields ?? permissions).length - shown;
  const showMore = (): void => {
    shown += PAGE;
    render();
    (view.querySelector<HTMLElement>(':scope > button') ?? view).focus({ preventScroll: true });
  };
  view.replaceChildren(table);
  if (left > 0) view.append(h('button', { onclick: showMore }, `Show more (${left} left)`));
  if (left === -shown) view.append(h('p', {}, 'Nothing matches the filter.'));
}

function fill(select: HTMLSelectElement, options: [value: string, text: string][]): void {
  const chosen = select.value;
  select.replaceChildren(
    ...options.map(([value, text]) => h('option', { value, selected: value === chosen }, text)),
  );
}

async function load(message: string | undefined): Promise<void> {
  const turn = ++loads;
  const loaded = await loadCatalog(language.value);
  fill(
    role,
    loaded.roles.map(({ id, label }) => [id, label]),
  );
  fill(language, [
    ['', 'Default'],
    ...loaded.languages.map((code): [string, string] => [code, code]),
  ]);
  const fields = showsReach ? await loadReach(role.value) : undefined;
  if (turn !== loads) return;
  [catalog, reach] = [loaded, fields];
  for (const element of document.querySelectorAll<HTMLElement>('#tools, #view, footer'))
    element.hidden = false;
  byId('language-label').hidden = loaded.languages.length === 0;
  byId('role-label').hidden = !showsReach;
  byId('add-role').hidden = showsReach;
  byId('show-grants').ariaPressed = String(!showsReach);
  byId('show-reach').ariaPressed = String(showsReach);
  render();
  showStatus(message);
}

function refresh(message?: string): void {
  byId('error').textContent = '';
  load(message).catch((error: Error) => (byId('error').textContent = error.message));
}

function showView(isReach: boolean): void {
  [showsReach, shown, filter.value] = [isReach, PAGE, ''];
  refresh();
}

function dropDraft(message: string): void {
  draft.clear();
  refresh(message);
}

filter.oninput = () => {
  shown = PAGE;
  render();
};
role.onchange = language.onchange = () => refresh();
byId('show-grants').onclick = () => showView(false);
byId('show-reach').onclick = () => showView(true);
byId('add-role').onclick = () => addRole(refresh);
byId('discard').onclick = () => dropDraft('Discarded.');
byId('review').onclick = () =>
  reviewChanges(draft.changes(catalog.roles), catalog.permissions, dropDraft);
refresh();
