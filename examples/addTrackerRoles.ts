import { json, pgTable } from 'drizzle-orm/pg-core';
import { type Role, RoleChangeError } from 'fieldgate';
import type { TrackerAccess } from './createTrackerAccess.js';
import type { Database } from './openDatabase.js';

/** The role store's own table. It keeps the name of each permission that a role has ever held. */
const state = pgTable('fieldgate_example_state', {
  everHeld: json('ever_held').$type<string[]>().notNull(),
});

/** Today's roles cannot tell: an administrator may have removed all of the tracker's on purpose. */
export async function predatesTracker(db: Database): Promise<boolean> {
  const [row] = await db.select().from(state);
  return row !== undefined && !row.everHeld.some(isTrackers);
}

/**
 * Role files only seed an empty store. This brings the tracker's roles into one that was seeded
 * without groups, and keeps what it has. A new application needs no such step.
 */
export async function addTrackerRoles(access: TrackerAccess, configured: Role[]): Promise<void> {
  const stored = new Set(access.roles.list().map(({ id }) => id));
  for (const { id, permissions } of configured) {
    if (stored.has(id) && ['editor', 'moderator'].includes(id)) {
      await access.roles.grant(id, permissions.filter(isTrackers));
    }
  }
  for (const { id, label, weight, isAdmin, permissions, ...role } of configured) {
    const { groupType, scope, globalRole, status } = role;
    if (!groupType || !status) continue;
    await access.roles
      .create({ id, label, weight, isAdmin, permissions, groupType, scope, globalRole })
      .catch((error) => {
        if (!(error instanceof RoleChangeError)) throw error;
        // Most likely, another process has just added it.
        console.warn(error.message);
      });
  }
}

/** A store may be older than "add tasks". Its roles that could create tasks then get that, once. */
export async function grantAddTasks(access: TrackerAccess, db: Database): Promise<void> {
  const [row] = await db.select().from(state);
  if (!row || row.everHeld.includes('add tasks')) return;
  for (const { id, permissions } of access.roles.list()) {
    if (permissions.some((name) => /^create .+ tasks$/.test(name)))
      await access.roles.grant(id, ['add tasks']);
  }
}

/** Any other permission that a stored role lacks may have been revoked on purpose. */
const isTrackers = (name: string): boolean => / (organisations|projects|tasks?)$/.test(name);
