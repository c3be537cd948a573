type Child = Node | string | null | undefined | false;

/** Strings become text nodes, so no label is ever read as markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child): child is Node | string => Boolean(child)));
  return element;
}

/** A heading is text, or a cell of its own. */
export function table(
  className: string,
  heads: readonly (string | HTMLElement)[],
  ...bodies: HTMLElement[][]
): HTMLElement {
  const cells = heads.map((head) =>
    typeof head === 'string' ? h('th', { scope: 'col' }, head) : head,
  );
  const sections = bodies.map((rows) => h('tbody', {}, ...rows));
  return h('table', { className }, h('thead', {}, h('tr', {}, ...cells)), ...sections);
}

export function byId<Element extends HTMLElement = HTMLButtonElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

/** Replaces a list's options, and keeps the choice if it is still there. */
export function fill(select: HTMLSelectElement, options: [value: string, text: string][]): void {
  const chosen = select.value;
  select.replaceChildren(
    ...options.map(([value, text]) => h('option', { value, selected: value === chosen }, text)),
  );
}

/** A modal form. It stays open, with the error, if `submit` fails. */
export function openDialog(
  title: string,
  action: string,
  content: Child[],
  submit: () => Promise<void>,
): void {
  const error = h('p', { role: 'alert' });
  const confirm = h('button', { className: 'primary' }, action);
  const cancel = h('button', { type: 'button', onclick: () => dialog.close() }, 'Cancel');
  const form = h(
    'form',
    {},
    h('h2', {}, title),
    ...content,
    error,
    h('div', { className: 'actions' }, cancel, confirm),
  );
  const dialog = h('dialog', { ariaLabel: title, onclose: () => dialog.remove() }, form);
  form.onsubmit = (event) => {
    event.preventDefault();
    confirm.disabled = true;
    submit().then(
      () => dialog.close(),
      ({ message }: Error) => {
        error.textContent = message;
        confirm.disabled = false;
        confirm.focus();
      },
    );
  };
  document.body.append(dialog);
  dialog.showModal();
}
