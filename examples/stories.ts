import type { Claims } from './tokens.js';

/** What each demo token says. The users' memberships are in `setup.sql`. */
export const ACCOUNTS = {
  reader: { sub: 'reader', roles: [] },
  'second-reader': { sub: 'second-reader', roles: [] },
  developer: { sub: 'developer', roles: [] },
  owner: { sub: 'owner', roles: [] },
  'read-only': {
    sub: 'owner',
    roles: [],
    only: ['view organisations', 'view projects', 'view tasks'],
  },
  editor: { sub: 'editor', roles: ['editor'] },
  moderator: { sub: 'moderator', roles: ['moderator'] },
  admin: { sub: 'admin', roles: ['administrator'] },
} satisfies Record<string, Claims>;

export interface Story {
  readonly account: keyof typeof ACCOUNTS;
  readonly query: string;
}

/** One GraphiQL tab each. */
export const STORIES: readonly Story[] = [
  {
    account: 'reader',
    query: `# The reader is a member of Harbour Books. The database
# runs the rule on Task, so a page is full and the total
# counts only what the reader may see. Set offset to 2
# for the next page.
query Page {
  tasks(first: 2, offset: 0) {
    total
    nodes { id title project { name } }
  }
}`,
  },
  {
    account: 'owner',
    query: `# The owner of Summit Cycles holds every permission
# there, and none in Harbour Books, which has task 1.
query OtherTenant {
  projects { total nodes { name org { name } } }
  tasks { total nodes { id title canEdit } }
  task(id: 1) { title }
}`,
  },
  {
    account: 'owner',
    query: `# The owner may edit task 3. But the rule also judges
# the task as the move would leave it, and project 1 is
# another organisation's. Nothing is written.
mutation MoveAway {
  moveTask(id: 3, projectId: 1) { project { name } }
}`,
  },
  {
    account: 'read-only',
    query: `# This token is the owner's too, but it lists only the
# permissions to view. It may not edit task 3.
mutation ReadOnly {
  renameTask(id: 3, title: "Add ferries") { title }
}`,
  },
  {
    account: 'developer',
    query: `# canEdit is what renameTask would decide. The developer
# wrote tasks 1 and 5, but has a role only in the Web
# shop. The notes elsewhere are denied too.
query EditButtons {
  tasks { nodes { id title notes canEdit canDelete } }
}`,
  },
  {
    account: 'developer',
    query: `# A callback makes create and delete permissions for
# each task type. The developer may create bugs, but
# not features.
mutation TaskTypes {
  yes: createTask(projectId: 1, type: "bug", title: "Typo") { id }
  no: createTask(projectId: 1, type: "feature", title: "Chat") { id }
}`,
  },
  {
    account: 'reader',
    query: `# Task 4 is restricted, so it is left out. A costly check
# guards stateComputations, but run this again and the
# count stands still. The next tab asks as another user.
query Restricted {
  tasks { nodes { id title flags stateComputations } }
}`,
  },
  {
    account: 'second-reader',
    query: `# Another user with equal roles and memberships shares
# those decisions: the count stands still.
query SecondReader {
  tasks { nodes { id title flags stateComputations } }
}`,
  },
  {
    account: 'moderator',
    query: `# A site role holds in every organisation. Restrict task
# 2, then run a reader's tab. It is gone at once. Set
# flags to 0 to bring it back: only its state is worked
# out again.
mutation Restrict {
  flagTask(id: 2, flags: 3) { id title flags }
}`,
  },
  {
    account: 'moderator',
    query: `# Either "administer tasks" or "administer content"
# opens the settings. This tab is the moderator's. Empty
# its Headers to be denied.
query Settings {
  settings { taskTypes }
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
    has(permission: "access content")
    grantedOn(entity: "Project", id: 1)
    can(field: "Mutation.deleteTask", args: { id: 1 }) {
      allowed cacheTags cacheContexts
    }
    catalog(language: "fi") {
      roles { id label isAdmin }
      permissions { name title }
    }
  }
}`,
  },
  {
    account: 'admin',
    query: `# Why may the developer not rename task 2? The answer
# holds the task's values, so only an administrator may
# ask. Try task 1, or "read-only" and task 3.
query Why {
  whyRename(account: "developer", taskId: 2)
}`,
  },
];
