import { asMember, VIEW_TASKS } from './tenants.js';
import { FIELDS, permissionOf } from './workloads.js';

const ALL = FIELDS.join(' ');
const fields = (on = () => '') => FIELDS.map((name) => `${name}: String ${on(name)}`).join('\n');
const view = (type) => `@customAccess(check: "owner", entity: "${type}")`;
const valuesOf = (row) => Object.fromEntries(FIELDS.map((name) => [name, row[name]]));
const isEven = ({ id }) => id % 2 === 0;

/** `count` parents with an equal share of the children each. */
function group(children, count, key) {
  const size = children.length / count;
  return Array.from({ length: count }, (_, index) => ({
    id: String(index),
    [key]: children.slice(index * size, (index + 1) * size),
  }));
}
const orgsOf = (rows) => group(group(rows, 100, 'rows'), 10, 'teams');

/** Rows that one of the `CONDITIONS` judges. */
const judgedBy = (condition) => ({
  sdl: (rule) => `
    type Query { rows: [Row!]! ${rule('@public')} }
    type Row ${rule(`@customAccess(check: "${condition}", entity: "Row")`)} { ${fields()} }`,
  query: `{ rows { ${ALL} } }`,
  root: (rows) => ({ rows }),
  answer: (rows) => ({ rows: rows.map(valuesOf) }),
  condition,
});

/** The same rows, as tasks that the caller may see through roles in projects and organisations. */
const inGroups = (caller) => ({
  sdl: (rule) => `
    type Query { rows: [Task!]! ${rule('@public')} }
    type Task ${rule(VIEW_TASKS)} { ${fields()} }`,
  query: `{ rows { ${ALL} } }`,
  root: (rows) => ({ rows }),
  answer: (rows) => ({ rows: rows.map(valuesOf) }),
  contextOf: () => asMember(caller),
  hasGroups: true,
});

/** Gives each request an id that was never seen, and has it act for the usual caller. */
function asNewcomer(usual) {
  let count = 0;
  return (initial) => {
    const { id, roles } = usual(initial).user;
    return { user: { id: `newcomer ${++count}`, roles, attributes: { actsFor: id } } };
  };
}

/**
 * The shapes that clients send, each of 1,000 rows under a `@public` root field. `sdl` takes the
 * function that keeps or drops a rule. `answer` is the data that the permitted caller must get.
 */
export const SHAPES = {
  can: {
    sdl: (rule) => `
      type Query { rows: [Row!]! ${rule('@public')} }
      type Mutation {
        rename(id: ID!, name: String!): Int ${rule(view('Row'))}
        remove(id: ID!): Int ${rule('@customAccess(check: "ownerWithPermission", entity: "Row")')}
      }
      type Row {
        ${fields()}
        canRename: Boolean! ${rule('@can(field: "Mutation.rename")')}
        canRemove: Boolean! ${rule('@can(field: "Mutation.remove")')}
      }`,
    query: `{ rows { ${ALL} canRename canRemove } }`,
    root: (rows) => ({ rows }),
    unguardedResolvers: { Row: { canRename: () => true, canRemove: () => true } },
    answer: (rows) => ({
      rows: rows.map((row) => ({ ...valuesOf(row), canRename: true, canRemove: true })),
    }),
    secret: 'true',
  },
  audit: {
    sdl: (rule) => `
      type Query { rows: [Row!]! ${rule('@public')} }
      type Row { ${fields((name) => rule(`@permission(all: ["${permissionOf(name)}"])`))} }`,
    query: `{ rows { ${ALL} } }`,
    root: (rows) => ({ rows }),
    answer: (rows) => ({ rows: rows.map(valuesOf) }),
    options: { onDecision() {} },
  },
  half: {
    sdl: (rule) => `
      type Query { rows: [Row!]! ${rule('@public')} }
      type Row { ${fields((name) => (name === 'f0' ? rule('@customAccess(check: "ownAndEven")') : ''))} }`,
    query: `{ rows { ${ALL} } }`,
    root: (rows) => ({ rows }),
    answer: (rows, isGuarded) => ({
      rows: rows.map((row) => ({
        ...valuesOf(row),
        ...(isGuarded && !isEven(row) && { f0: null }),
      })),
    }),
    errors: 500,
    secret: 'f0 of row',
  },
  nested: {
    sdl: (rule) => `
      type Query { orgs: [Org!]! ${rule('@public')} }
      type Org ${rule(view('Org'))} { id: ID!, teams: [Team!]! }
      type Team ${rule(view('Team'))} { id: ID!, rows: [Row!]! }
      type Row ${rule(view('Row'))} { ${fields()} }`,
    query: `{ orgs { id teams { id rows { ${ALL} } } } }`,
    root: (rows) => ({ orgs: orgsOf(rows) }),
    answer: (rows) => ({ orgs: orgsOf(rows.map(valuesOf)) }),
  },
  connection: {
    sdl: (rule) => `
      type Query { page: Page! ${rule('@public')} }
      type Page { edges: [Edge!]! ${rule('@omitDenied')} }
      type Edge { cursor: ID!, node: Row! }
      type Row ${rule(view('Row'))} { ${fields()} }`,
    query: `{ page { edges { cursor node { ${ALL} } } } }`,
    root: (rows) => ({ page: { edges: rows.map((node) => ({ cursor: node.id, node })) } }),
    answer: (rows) => ({
      page: { edges: rows.map((row) => ({ cursor: row.id, node: valuesOf(row) })) },
    }),
  },
  primed: { ...judgedBy('own'), isPrimed: true },
  warm: judgedBy('own'),
  newcomer: { ...judgedBy('ownOrDelegated'), contextOf: asNewcomer },
  member: inGroups(),
  newMember: inGroups({ isNew: true }),
};

export const CONDITIONS = {
  own: ({ account }) => ({ ownerId: account.id }),
  ownOrDelegated: ({ account }) => ({ ownerId: { in: [account.id, account.attributes.actsFor] } }),
};

export const CHECKS = {
  owner: ({ account, entity }) => entity.ownerId === account.id,
  ownerWithPermission: ({ account, entity }) =>
    account.hasPermission('view f0') && entity.ownerId === account.id,
  ownAndEven: ({ account, parent }) => parent.ownerId === account.id && isEven(parent),
};
