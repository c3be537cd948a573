type Child = Node | string | null | undefined | false;

/** Takes the sentence that tells what a dialog did. */
export type Done = (message: string) => void;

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
