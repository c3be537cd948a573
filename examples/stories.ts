/** The demo accounts and their roles. */
export const ACCOUNTS = {
  reader: [],
  'second-reader': [],
  editor: ['editor'],
  moderator: ['moderator'],
  admin: ['administrator'],
} satisfies Record<string, string[]>;

export interface Story {
  readonly account: keyof typeof ACCOUNTS;
  readonly query: string;
}

/** One GraphiQL tab each. */
export const STORIES: readonly Story[] = [
  {
    account: 'moderator',
    query: `# Either "administer things" or "administer content"
# opens the settings. This tab is the moderator's. Empty
# its Headers to be denied.
query Settings {
  settings { thingTypes }
}`,
  },
  {
    account: 'editor',
    query: `# A callback makes create, edit and delete permissions
# for each thing type. The editor may create gadgets,
# but not widgets.
mutation ThingTypes {
  yes: createThing(type: "gadget", name: "Timer") { id }
  no: createThing(type: "widget", name: "Wedge") { id }
}`,
  },
  {
    account: 'reader',
    query: `# The restricted thing is left out. A costly check guards
# stateComputations, but run this again and the count
# stands still. The next tab asks as another user.
query Restricted {
  things { id name flags stateComputations }
}`,
  },
  {
    account: 'second-reader',
    query: `# Another user with equal permissions shares those
# decisions: the count stands still.
query SecondReader {
  things { id name flags stateComputations }
}`,
  },
  {
    account: 'moderator',
    query: `# Restrict thing 2, then run a reader's tab. It is gone
# at once. Set flags to 0 to bring it back: only its
# state is worked out again.
mutation Restrict {
  flagThing(id: "2", flags: 3) { id name flags }
}`,
  },
  {
    account: 'reader',
    query: `# The database runs the condition on Thing, so a page is
# full and the total counts only what the reader may
# see. Set offset to 2 for the next page.
query Page {
  things(first: 2, offset: 0) { id name }
  thingsTotal
}`,
  },
  {
    account: 'editor',
    query: `# canEdit is what renameThing would decide. The editor's
# profile lists things 1 and 3.
query EditButtons {
  things { id name notes canEdit canDelete }
}`,
  },
  {
    account: 'reader',
    query: `# This check tosses a coin and declares nothing, so it
# is never cached. Run it a few times.
query CoinToss {
  luckyNumber
}`,
  },
  {
    account: 'admin',
    query: `# What the caller may do. The catalog needs "administer
# permissions".
query Permissions {
  permissions {
    roles
    granted
    has(permission: "access things")
    can(field: "Mutation.renameThing", args: { id: "1" }) {
      allowed cacheTags cacheContexts
    }
    catalog(language: "fi") {
      roles { id label isAdmin }
      permissions { name title }
    }
  }
}`,
  },
];
