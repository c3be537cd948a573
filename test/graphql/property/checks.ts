import { AccessResult } from 'fieldgate';
import { hash } from './hash.js';

/** What the checks ask, by what they need besides the account. Some read an input only at times. */
const QUESTIONS = {
  account: {
    signedIn: ({ account }) => !account.isAnonymous,
    notBob: ({ account }) => account.id !== 'bob',
    notWriter: ({ account }) => !account.roles.includes('write'),
    reader: ({ account }) => account.hasPermission('read'),
    notNorth: ({ account }) => account.attributes.tenant !== 'north',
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
  },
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
};

const questions = Object.assign({}, ...Object.values(QUESTIONS));
const namesOf = (question) => Object.keys(STYLES).map((style) => `${question}_${style}`);

/** The names of the checks that need no more than these inputs. */
export const checksReading = (...inputs) =>
  inputs.flatMap((input) => Object.keys(QUESTIONS[input])).flatMap(namesOf);

/** The plain yes or no behind a check. */
export const questionOf = (check) => questions[check.split('_')[0]];

export const checks = Object.fromEntries(
  checksReading(...Object.keys(QUESTIONS)).map((name) => [
    name,
    STYLES[name.split('_')[1]](questionOf(name)),
  ]),
);
