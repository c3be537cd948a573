import { AccessResult } from 'fieldgate';
import { hash } from './hash.js';
import { OWNERS } from './World.js';

/** What a rule may have as its `with`. Two are equal but for their order, and two but for a type. */
export const PARAMS = [
  '{ n: 1 }',
  '{ n: "1" }',
  '{ n: 1, m: [{ k: null }] }',
  '{ m: [{ k: null }], n: 1 }',
];

const isPicked = (params, name) => hash(params, name) % 3 > 0;

/** What the checks ask, by what they need besides the account. Some read an input only at times. */
const QUESTIONS = {
  account: {
    signedIn: ({ account }) => !account.isAnonymous,
    notBob: ({ account }) => account.id !== 'bob',
    notWriter: ({ account }) => !account.roles.includes('write'),
    reader: ({ account }) => account.hasPermission('read'),
    notNorth: ({ account }) => account.attributes.tenant !== 'north',
    picked: ({ account, params }) => isPicked(params, account.isAnonymous),
  },
  parent: {
    open: ({ parent }) => parent.open,
    openOrOwn: ({ account, parent }) => parent.open || parent.owner === account.id,
  },
  args: {
    lucky: ({ args }) => hash(args) % 3 > 0,
    writerOrLucky: ({ account, args }) => account.hasPermission('write') || hash(args) % 2 > 0,
  },
  entity: {
    exists: () => true,
    published: ({ entity }) => entity.open,
    notOwner: ({ account, entity }) => entity.owner !== account.id,
    visible: ({ account, entity }) =>
      entity.open || account.hasPermission('secret') || entity.owner === account.id,
    ownerPicked: ({ entity, params }) => isPicked(params, entity.owner),
  },
};

/** The questions about an entity again, as conditions. */
const CONDITIONS = {
  exists: () => ({ id: { in: ['1', '2', '3', '4'] } }),
  published: () => ({ open: true }),
  notOwner: ({ account }) => ({ NOT: { owner: account.id } }),
  visible: ({ account }) =>
    account.hasPermission('secret') || { OR: [{ open: true }, { owner: account.id }] },
  ownerPicked: ({ params }) => ({ owner: { in: OWNERS.filter((it) => isPicked(params, it)) } }),
};

/** The ways in which a check can give one answer. */
const STYLES = {
  boolean: (ask) => ask,
  result: (ask) => (input) => AccessResult.allowedIf(ask(input)),
  lasting: (ask) => (input) =>
    (ask(input) ? AccessResult.allowed() : AccessResult.forbidden()).setCacheMaxAge(300),
  async: (ask) => async (input) => {
    await null;
    return AccessResult.allowedIf(ask(input)).setCacheMaxAge(300);
  },
  own: (ask, name) => (input) =>
    AccessResult.allowedIf(ask(input))
      .withError({ code: ownCodeOf(name), message: 'No.' })
      .setCacheMaxAge(300),
};

const questions = Object.assign({}, ...Object.values(QUESTIONS));
const namesOf = (question) =>
  [...Object.keys(STYLES), ...(question in CONDITIONS ? ['where', 'where'] : [])].map(
    (style) => `${question}_${style}`,
  );

/** The names of the checks that need no more than these inputs. */
export const checksReading = (...inputs) =>
  inputs.flatMap((input) => Object.keys(QUESTIONS[input])).flatMap(namesOf);

/** The plain answer behind a check. */
export function answerOf(check, input) {
  const [question, style] = check.split('_');
  if (questions[question](input)) return 'allowed';
  return style === 'lasting' ? 'forbidden' : 'neutral';
}

export const ownCodeOf = (check) => (check.endsWith('_own') ? check.toUpperCase() : undefined);

export const checks = Object.fromEntries(
  checksReading(...Object.keys(QUESTIONS)).map((name) => {
    const [question, style] = name.split('_');
    if (style === 'where') return [name, { where: CONDITIONS[question] }];
    return [name, STYLES[style](questions[question], name)];
  }),
);
