import { attempt, isPromise } from './maybePromise.js';

/** Where Fieldgate reports faults and warnings. `console` is one. */
export interface Logger {
  warn(message: string): void;
  error(message: string, cause: unknown): void;
}

const ignore = (): void => undefined;

/** Prefixes messages, and keeps a logger that throws from changing a decision. */
export function wrapLogger(logger: Logger): Logger {
  return {
    warn: (message) => void attempt(() => logger.warn(`fieldgate: ${message}`), ignore, ignore),
    error: (message, cause) =>
      void attempt(() => logger.error(`fieldgate: ${message}`, cause), ignore, ignore),
  };
}

/** Calls an application's listener. Whatever goes wrong in it is logged and changes nothing. */
export function notify<T>(
  name: string,
  listener: (event: T) => unknown,
  event: T,
  logger: Logger,
): void {
  try {
    const returned = listener(event);
    if (isPromise(returned)) Promise.resolve(returned).catch(report.bind(undefined, name, logger));
  } catch (error) {
    report(name, logger, error);
  }
}

function report(name: string, logger: Logger, error: unknown): void {
  logger.error(`${name} threw.`, error);
}
