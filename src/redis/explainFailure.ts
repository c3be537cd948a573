import { toError } from '../support/values.js';

/** The second comes from a replica that is cut off and serves no stale data. */
const REPLICA = /\b(READONLY|MASTERDOWN)\b/;
const REFUSED = /\bNOPERM\b|no permissions|can't (run|access)|unknown (redis )?command/i;

const ADVICE: readonly (readonly [sign: RegExp, advice: string])[] = [
  [
    REPLICA,
    'The server is a replica, which may lack an invalidation. The address must lead to the ' +
      'primary, and a "client" of your own needs "reconnectOnError" to follow a failover.',
  ],
  [
    /^(MOVED|ASK) \d/,
    'The server is one node of a Redis Cluster. Give an ioredis Cluster as the option "client".',
  ],
  [
    /unknown command .info/i,
    'The server has no INFO command, so the "client" needs "enableReadyCheck: false".',
  ],
  [/\b(NOAUTH|WRONGPASS)\b|unknown command .auth/i, 'The server refused the sign-in.'],
  [
    REFUSED,
    'The server or its ACL refuses a command. Fieldgate needs EVAL, XADD, XLEN, XRANGE and ' +
      'XREVRANGE on the key "<prefix>invalidations".',
  ],
  [
    /\bWRONGTYPE\b/,
    'The key "<prefix>invalidations" is not a stream. Delete it, or choose another "prefix".',
  ],
];

export const isFromReplica = (error: unknown): boolean => REPLICA.test(toError(error).message);

export const isRefusedCommand = (error: unknown): boolean => REFUSED.test(toError(error).message);

/** The error's message, after what to do about it if waiting will not help. */
export function explainFailure(error: unknown): string {
  // A connection that was refused at several addresses has no message of its own.
  const { message } = toError(error instanceof AggregateError ? error.errors[0] : error);
  // Redis repeats the arguments of a command that it does not know, and one may be a password.
  const said = message.replace(/, with args beginning with[^]*/, '');
  const advice = ADVICE.find(([sign]) => sign.test(said))?.[1];
  return advice ? `${advice} Redis said: ${said}` : said;
}
