const PLACE = 'fieldgate place';

/** What the administrator was looking at, so that a reload returns to it. */
export type Place = Partial<
  Record<'tab' | 'grid' | 'columns' | 'role' | 'language' | 'filter', string>
>;

export const lastPlace = (): Place => JSON.parse(sessionStorage.getItem(PLACE) ?? '{}');
export const keepPlace = (place: Place): void =>
  sessionStorage.setItem(PLACE, JSON.stringify(place));
