import { setTimeout } from 'node:timers/promises';
import DataLoader from 'dataloader';

export const FIELDS = Array.from({ length: 10 }, (_, index) => `f${index}`);
export const permissionOf = (field) => `view ${field}`;
export const QUERY = `{ rows { ${FIELDS.join(' ')} } }`;

/** `rule` says what is guarded: each `field`, or the type by its `owner` or by a `costly` check. */
export const WORKLOADS = {
  small: { rule: 'field', rows: 1 },
  fields: { rule: 'field', rows: 1000 },
  denied: { rule: 'field', rows: 1000, denied: ['f3', 'f7'] },
  owner: { rule: 'owner', rows: 1000 },
  costly: { rule: 'costly', rows: 200 },
  cold: { rule: 'costly', rows: 200, isCold: true },
  redis: { rule: 'costly', rows: 200 },
};

/** What every contender's application has. A request with `x-stranger` may see nothing. */
export function createWorld({ rows: count, denied = [] }) {
  const made = Array.from({ length: count }, (_, index) => ({
    id: String(index),
    ownerId: 'me',
    ...Object.fromEntries(FIELDS.map((field) => [field, `${field} of row ${index}`])),
  }));
  // Flat strings, as a database driver gives. V8 keeps joined ones in pieces, or not, by how much a
  // process does before its first request, and that alone moves a request's time by 3%.
  const rows = structuredClone(made);
  const granted = FIELDS.filter((field) => !denied.includes(field)).map(permissionOf);
  const me = { id: 'me', roles: ['member'], scope: granted, permissions: new Set(granted) };
  const stranger = { id: 'stranger', roles: [], scope: [], permissions: new Set() };
  const loadRows = (ids) =>
    setTimeout(
      2,
      ids.map((id) => ({ ...rows[id] })),
    );
  return {
    rows,
    granted,
    loadRows,
    context: ({ request }) => ({ user: request.headers.has('x-stranger') ? stranger : me }),
    /** For contenders that bring no loader of their own. */
    loadRow: (context, id) => (context.loader ??= new DataLoader(loadRows)).load(id),
  };
}

/** 0.1 ms of CPU. */
export function isOpen(row) {
  const until = performance.now() + 0.1;
  while (performance.now() < until);
  return row.ownerId === 'me';
}

export function sdl({ onField = () => '', onType = '', onRoot = '' } = {}) {
  const fields = FIELDS.map((field) => `${field}: String ${onField(field)}`);
  return `type Query { rows: [Row] ${onRoot} } type Row ${onType} { ${fields.join('\n')} }`;
}
