import type { Account } from '../policy/Account.js';
import type { CheckRun } from './CheckRun.js';
import type { CheckInput } from './options.js';
import { recordingView } from './recordingView.js';

/** What a check is given. Each read of it goes on the run's record. */
export const inputOf = recordingView<CheckRun, CheckInput>(
  ['account', 'parent', 'args', 'entity', 'load', 'vary', 'context'],
  (run, key) => {
    switch (key) {
      case 'account':
        return accountOf(run);
      case 'parent':
        return run.readParent();
      case 'entity':
        return run.entity;
      case 'args':
        return run.readArgs();
      case 'load':
        return run.load.bind(run);
      case 'vary':
        return run.vary.bind(run);
      case 'context':
        return run.readContext();
    }
  },
);

const accountOf = recordingView<CheckRun, Account>(
  ['id', 'roles', 'attributes', 'isAnonymous', 'hasPermission'],
  (run, key) => {
    switch (key) {
      case 'hasPermission':
        return run.hasPermission.bind(run);
      case 'id':
        return run.readIdentity('user').id;
      case 'roles':
      case 'isAnonymous':
        return run.readIdentity('user.roles')[key];
      case 'attributes':
        return run.vary('user.attributes');
    }
  },
);
