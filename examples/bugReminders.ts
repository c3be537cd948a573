import { eq } from 'drizzle-orm';
import type { TrackerAccess } from './createTrackerAccess.js';
import type { Database } from './openDatabase.js';
import { ACCOUNTS } from './stories.js';
import { tasks } from './tables.js';
import { type Claims, usersOf } from './tokens.js';

/** A job: a line for each bug, with the users who may see it and so may be reminded of it. */
export async function bugReminders(db: Database, access: TrackerAccess): Promise<string[]> {
  // A limited token is not another user.
  const people = Object.values<Claims>(ACCOUNTS).filter(({ only }) => !only);
  const users = await usersOf(people, db);
  const lines: string[] = [];
  for (const bug of await db.select().from(tasks).where(eq(tasks.type, 'bug')).orderBy(tasks.id)) {
    const recipients = await access.whoCan(users, 'Task', { id: bug });
    lines.push(
      `Remind ${recipients.map(({ id }) => id).join(', ') || 'nobody'} of task ${bug.id}.`,
    );
  }
  return lines;
}
