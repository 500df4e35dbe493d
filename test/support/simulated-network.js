/** Channels whose frames move only when a test moves them. Nothing is heard from or by a process that has crashed. */
export class SimulatedNetwork {
  /** Frames and closings on their way, oldest first. */
  inFlight = [];

  connect(...lives) {
    const ends = lives.map((life, index) => {
      const end = {
        life,
        bytes: 0,
        transport: 'simulated',
        bytesReceived: () => end.bytes,
        listen: (listener) => (end.listener = listener),
      };
      const post = (packet) => life.dead || end.closed || this.inFlight.push({ to: ends[1 - index], ...packet });
      end.send = (frame) => post({ frame });
      end.close = () => {
        post({ closing: true });
        end.closed = true;
      };
      return end;
    });
    return ends;
  }

  /** Any but the oldest overtakes those before it, which are then the delayed ones. */
  deliver(index = 0) {
    const [{ to, frame, closing } = {}] = this.#take(index);
    if (to === undefined || to.closed || to.life.dead) return;
    to.bytes += frame?.length ?? 0;
    if (closing) to.listener.closed(new Error('closed'));
    else to.listener.frame(frame);
  }

  lose(index) {
    this.#take(index);
  }

  repeat(index) {
    if (this.inFlight.length > 0) this.inFlight.push(this.inFlight[index % this.inFlight.length]);
  }

  #take(index) {
    return this.inFlight.splice(index % this.inFlight.length, 1);
  }
}
