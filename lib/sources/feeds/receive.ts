import type { FeedContext } from "./feed";

/** Where a connection puts what happens to it. */
export interface Inbox {
  /** An empty message says only that the connection is alive. */
  push(message: Buffer): void;
  end(error?: Error): void;
}

export interface Connection {
  pause(): void;
  resume(): void;
  close(): void;
}

export class Stall extends Error {
  constructor(milliseconds: number) {
    super(`the connection was silent for ${milliseconds / 1000} s`);
  }
}

/** Past this much unread input the socket is paused, and TCP holds the server back. */
const UNREAD_BYTES = 1024 * 1024;
/** Counted for each message, so that a flood of tiny ones is bounded too. */
const MESSAGE_OVERHEAD = 128;

/**
 * Opens a connection and gives whatever has arrived each time it is asked. Unlike a Node.js stream, it hands over what
 * came before a drop before it fails. Only time spent waiting for the server counts as a stall, so a slow reader is none.
 */
export async function* receive(context: FeedContext, open: (inbox: Inbox) => Connection): AsyncGenerator<Buffer[]> {
  const { signal, stallMs } = context;
  let unread: Buffer[] = [];
  let bytes = 0;
  let ending: { error?: Error } | undefined;
  let wake = (): void => undefined;

  function push(message: Buffer): void {
    if (ending) return;
    unread.push(message);
    bytes += message.length + MESSAGE_OVERHEAD;
    if (bytes > UNREAD_BYTES) connection.pause();
    wake();
  }
  function end(error?: Error): void {
    ending ??= { error };
    wake();
  }
  async function arrival(): Promise<void> {
    const timer = setTimeout(() => end(new Stall(stallMs)), stallMs);
    await new Promise<void>((resolve) => (wake = resolve));
    clearTimeout(timer);
  }

  signal.throwIfAborted();
  const connection = open({ push, end });
  const abort = (): void => end(new Error("interrupted"));
  signal.addEventListener("abort", abort);
  try {
    while (unread.length > 0 || !ending) {
      if (unread.length === 0) {
        await arrival();
        continue;
      }
      const messages = unread;
      [unread, bytes] = [[], 0];
      connection.resume();
      yield messages;
    }
    if (ending.error) throw ending.error;
  } finally {
    signal.removeEventListener("abort", abort);
    connection.close();
  }
}
