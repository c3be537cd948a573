import type { Caller } from '../../engine/Caller.js';
import { type OwnError, readOwnError } from '../../result/AccessResult.js';
import { resultOf, type Verdict } from '../../rules/Verdict.js';
import { isPromise } from '../../support/maybePromise.js';
import type { DenialDetails } from '../errors.js';
import type { GuardOptions } from '../options.js';

type Options = Pick<GuardOptions, 'exposeReasons' | 'denialError'>;

/** The permissions page goes by the codes of these fields. */
const OWN_FIELD = /^Fieldgate|\.fieldgate[A-Z]/;

/** What a client may be told of a denial. */
export function describeDenial(
  options: Options,
  caller: Caller,
  coordinate: string,
  verdict: Verdict,
): Pick<DenialDetails, 'reason' | 'own'> {
  const { decision } = verdict;
  return {
    reason: options.exposeReasons ? decision.reason : undefined,
    own: decision.error ?? askApplication(options, caller, coordinate, verdict),
  };
}

/** Whatever goes wrong here, the denial stands. */
function askApplication(
  options: Options,
  caller: Caller,
  coordinate: string,
  { decision }: Verdict,
): OwnError | undefined {
  if (!options.denialError || OWN_FIELD.test(coordinate)) return undefined;
  try {
    const given: unknown = options.denialError({
      coordinate,
      account: caller.account,
      result: resultOf(decision),
    });
    if (isPromise(given)) Promise.resolve(given).catch(() => undefined);
    return given == null
      ? undefined
      : readOwnError(given, '"denialError" must at once return nothing, or');
  } catch (error) {
    caller.engine.logger.error('The "denialError" option failed.', error);
    return undefined;
  }
}
