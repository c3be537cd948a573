export interface Entry {
  readonly id: string;
  readonly token: string;
  /** As JSON. */
  readonly tags: string;
}

export interface Reply {
  readonly server: string;
  /** Whether `entries` starts with the entry that was read last. If not, it is the log's last. */
  readonly isContinuous: boolean;
  readonly entries: readonly Entry[];
}

/**
 * Reads the reply of the script `READ`, and gives nothing if the log is unchanged. It throws for
 * any other shape, since a guess could take a broken log for a continuous one.
 */
export function parseReply(reply: unknown): Reply | undefined {
  if (!Array.isArray(reply)) return refuse();
  const [kind, server, ...rest] = reply.map(toText);
  if (kind === 'unchanged' && server === undefined) return undefined;
  const isKnown = kind === 'continuous' || kind === 'broken';
  if (!isKnown || server === undefined || rest.length % 3 !== 0) return refuse();
  const entries: Entry[] = [];
  for (let at = 0; at < rest.length; at += 3) {
    const [id = '', token = '', tags = ''] = rest.slice(at, at + 3);
    entries.push({ id, token, tags });
  }
  return { server, isContinuous: kind === 'continuous', entries };
}

function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  return Buffer.isBuffer(value) ? value.toString() : refuse();
}

function refuse(): never {
  throw new Error(
    'The client changed the reply to EVAL, as a reply transformer does. It must stay a list of strings.',
  );
}
