import { type Account, type Condition, createAccess } from 'fieldgate';
import { entities } from './entities.js';

type OnFolder = Condition<typeof entities, 'Folder'>;
type OnShare = Condition<typeof entities, 'Share'>;

/** A walk ends at a folder in the bin, so nothing below one gets to the top. */
const OUTSIDE_BIN: OnFolder = { REACHES: { via: 'parent', where: { parentId: { isNull: true } } } };

const owns = ({ id }: Account): OnFolder => ({
  REACHES: { via: 'parent', where: { ownerId: id } },
});

const isFor = ({ id }: Account): OnShare => ({
  OR: [
    { userId: id },
    {
      team: { is: { REACHES: { via: 'subteams', where: { members: { some: { userId: id } } } } } },
    },
  ],
});

const inherited = (where: OnFolder): OnFolder => ({
  AND: [{ REACHES: { via: 'parent', while: { inherits: true }, where } }, OUTSIDE_BIN],
});

const mayWrite = (account: Account): OnFolder => ({
  OR: [
    owns(account),
    inherited({ shares: { some: { AND: [{ level: 'WRITE' }, isFor(account)] } } }),
  ],
});

const mayRead = (account: Account, token: string, now: Date): OnFolder => ({
  OR: [
    owns(account),
    inherited({
      OR: [
        { shares: { some: isFor(account) } },
        { links: { some: { token, expiresAt: { gt: now } } } },
      ],
    }),
  ],
});

export const access = await createAccess({
  failOnNotices: true,
  permissions: { 'start a drive': 'Create a top folder' },
  roles: [{ id: 'authenticated', label: 'Signed in', permissions: ['start a drive'] }],
  entities,
  cacheContexts: { link: ({ request }) => request.headers.get('x-link') ?? '' },
  checks: {
    readFolder: { where: ({ account, vary, now }) => mayRead(account, String(vary('link')), now) },
    readFile: {
      where: ({ account, vary, now }) => ({
        folder: { is: mayRead(account, String(vary('link')), now) },
      }),
    },
    ownFolder: { where: ({ account }) => owns(account) },
    writeFolder: { where: ({ account }) => mayWrite(account) },
    inOwnFolder: { where: ({ account }) => ({ folder: { is: owns(account) } }) },
    inWritableFolder: { where: ({ account }) => ({ folder: { is: mayWrite(account) } }) },
    inWritableParent: { where: ({ account }) => ({ parent: { is: mayWrite(account) } }) },
    // A folder that is moved into itself no longer gets to its owner, so `updates` denies a circle.
    // A writer may not move one: they would come to own what lies below it and does not inherit.
    inOwnParent: { where: ({ account }) => ({ parent: { is: owns(account) } }) },
    restoreFolder: {
      where: ({ account }) => ({
        OR: [{ ownerId: account.id }, { parent: { is: owns(account) } }],
      }),
    },
  },
});
