/** The part of an ioredis client that is used. */
export interface RedisClient {
  readonly status: string;
  connect(): Promise<unknown>;
  eval(script: string, keyCount: number, ...args: string[]): Promise<unknown>;
  xadd(key: string, ...args: string[]): Promise<unknown>;
  on(event: 'ready' | 'close' | 'error', listener: (error?: unknown) => void): unknown;
  off(event: 'ready' | 'close' | 'error', listener: (error?: unknown) => void): unknown;
}
