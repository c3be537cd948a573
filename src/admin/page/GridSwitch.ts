import type { Catalog, GroupType, Role } from './api.js';
import { byId, h } from './dom.js';
import { type Change, countChanges } from './Draft.js';
import { extentOf } from './groupWords.js';

/** Chooses between the site roles and the roles of each group type. */
export class GridSwitch {
  /** Undefined for the site roles. */
  chosen: GroupType | undefined;
  readonly #unsaved = new Map<string | null, HTMLElement>();

  constructor(
    id: string | undefined,
    private readonly onChoose: () => void,
  ) {
    if (id !== undefined) this.chosen = { id, label: id };
  }

  rolesIn({ roles }: Catalog): Role[] {
    return roles.filter(({ groupType }) => groupType === (this.chosen?.id ?? null));
  }

  render({ groupTypes }: Catalog): void {
    const [group, focused] = [byId<HTMLElement>('grid-buttons'), document.activeElement];
    const hadFocus = group.contains(focused);
    this.chosen = groupTypes.find(({ id }) => id === this.chosen?.id);
    group.replaceChildren(...[undefined, ...groupTypes].map((type) => this.#button(type)));
    byId('grid-hint').textContent = extentOf(this.chosen);
    if (hadFocus && focused) document.getElementById(focused.id)?.focus();
  }

  /** A change in a grid that is out of sight must not be forgotten. */
  showUnsaved(changes: readonly Change[]): void {
    for (const [type, note] of this.#unsaved) {
      const count = countChanges(changes.filter(({ role }) => role.groupType === type));
      note.textContent = count > 0 ? ` (${count} unsaved)` : '';
    }
  }

  #button(type: GroupType | undefined): HTMLElement {
    const note = h('span');
    this.#unsaved.set(type?.id ?? null, note);
    const onclick = (): void => {
      this.chosen = type;
      this.onChoose();
    };
    return h(
      'button',
      { id: `grid:${type?.id ?? ''}`, ariaPressed: String(type === this.chosen), onclick },
      h('bdi', {}, type?.label ?? 'Site roles'),
      note,
    );
  }
}
