/** Carries text frames both ways, in order, until it closes. Frames in flight at that moment may be lost. */
export interface Channel {
  readonly transport: string;
  listen(listener: ChannelListener): void;
  send(frame: string): void;
  /** Tries to deliver what has been sent. The listener hears nothing more. */
  close(): void;
  /** Rises while a large frame is still arriving, which is a sign of life. */
  bytesReceived(): number;
}

export interface ChannelListener {
  frame(text: string): void;
  closed(cause: Error): void;
}

/** Removes and returns as many leading items as fit in `size`, and always at least one if there is one. */
export function takeUpTo<Item extends { length: number }>(queue: Item[], size: number): Item[] {
  let total = 0;
  const over = queue.findIndex(({ length }) => (total += length) > size);
  return queue.splice(0, over < 0 ? Infinity : Math.max(over, 1));
}
