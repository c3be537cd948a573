import type { Predicate } from '../../condition/Predicate.js';
import type { Shape } from '../../condition/Shape.js';
import type { Account, Identity } from '../../policy/Account.js';
import type { Params } from '../../policy/Rule.js';
import type { CheckInput } from '../options.js';
import { recordingView } from './recordingView.js';

/** Answers a check's reads, and records them. */
export interface Reader {
  readonly entity: object | undefined;
  readonly params: Params;
  readParent(): unknown;
  readArgs(): object;
  readContext(): unknown;
  readIdentity(context: 'user' | 'user.roles'): Identity;
  hasPermission(name: string): boolean;
  rowsWith(name: string, shape: Shape): Predicate;
  holds(name: string, type: string, id: unknown): Promise<boolean>;
  load(type: string, id: unknown): Promise<object | null>;
  vary(name: string): unknown;
}

/** What a check is given. Each read of it goes on the run's record. */
export const inputOf = recordingView<Reader, CheckInput>(
  ['account', 'parent', 'args', 'params', 'entity', 'load', 'holds', 'vary', 'context'],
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
      case 'params':
        return run.params;
      case 'load':
        return run.load.bind(run);
      case 'holds':
        return run.holds.bind(run);
      case 'vary':
        return run.vary.bind(run);
      case 'context':
        return run.readContext();
    }
  },
);

export const accountOf = recordingView<Reader, Account>(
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
