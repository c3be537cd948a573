interface Logger {
  warn(message: string): void;
  error(message: string, cause: unknown): void;
}
interface Invalidation {
  open(log: InvalidationTarget, logger: Logger): InvalidationChannel;
}
interface InvalidationTarget {
  record(tags: readonly string[]): void;
  recordEverything(): void;
}
interface InvalidationChannel {
  publish(tags: readonly string[]): Promise<void>;
  catchUp(): Promise<boolean>;
  close(): Promise<void>;
}
interface RedisClient {
  readonly status: string;
  connect(): Promise<unknown>;
  eval(script: string, keyCount: number, ...args: string[]): Promise<unknown>;
  xadd(key: string, ...args: string[]): Promise<unknown>;
  on(event: "ready" | "close" | "error", listener: (error?: unknown) => void): unknown;
  off(event: "ready" | "close" | "error", listener: (error?: unknown) => void): unknown;
}
interface RedisInvalidationOptions {
  url?: string | undefined;
  client?: RedisClient;
  prefix?: string;
  timeout?: number;
  maxEntries?: number;
}
declare function redisInvalidation(options: RedisInvalidationOptions): Invalidation;
export { redisInvalidation };
export type { RedisInvalidationOptions };
