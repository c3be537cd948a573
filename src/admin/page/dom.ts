export type Child = Node | string | null | undefined | false;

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
