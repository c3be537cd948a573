import { EventEmitter, on } from 'node:events';
import { vi } from 'vitest';

/** A subscription's source that a test feeds, and that counts who has opened and closed it. */
export function source() {
  const emitter = new EventEmitter();
  const subscribe = vi.fn(() => {
    const events = on(emitter, 'event');
    return {
      [Symbol.asyncIterator]: () => ({
        next: () => events.next().then(({ done, value }) => ({ done, value: value?.[0] })),
        return: () => events.return(),
      }),
    };
  });
  return {
    subscribe,
    emit: (payload) => emitter.emit('event', payload),
    open: () => emitter.listenerCount('event'),
  };
}
