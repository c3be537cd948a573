import { createTrackerAccess, type TrackerAccess } from './createTrackerAccess.js';
import { openDatabase } from './openDatabase.js';

/** For the `fieldgate` command's `--access`. It has the example's first rows, and the roles of the files. */
export default async (): Promise<TrackerAccess> =>
  createTrackerAccess(await openDatabase(undefined), {
    config: new URL('config', import.meta.url),
  });
