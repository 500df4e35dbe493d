import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP relay on loopback, in front of a site's controller, that can be made to misbehave. */
export class Relay {
  /** `pass`; `stall`: hold bytes back, with the sockets open; `drop`: throw bytes away. */
  #modes = { up: 'pass', down: 'pass' };
  #pipes = new Set();
  /** Connections accepted so far. */
  connections = 0;
  /** Caps what each connection sends to the controller. */
  bytesPerSecond = Infinity;

  static async before(site) {
    const relay = new Relay();
    const { protocol, port } = new URL(site.profile.url);
    const server = createServer((client) => relay.#join(client, connect(port, '127.0.0.1')));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    relay.url = `${protocol}//127.0.0.1:${server.address().port}`;
    site.onClose(() => {
      server.close();
      relay.cut();
    });
    return relay;
  }

  /** `up` is towards the controller. */
  set(mode, directions = ['up', 'down']) {
    for (const direction of directions) this.#modes[direction] = mode;
    for (const pipe of this.#pipes) pipe.adjust();
  }

  cut() {
    for (const { from } of this.#pipes) from.destroy();
  }

  #join(client, upstream) {
    this.connections += 1;
    this.#pipe(client, upstream, 'up');
    this.#pipe(upstream, client, 'down');
  }

  #pipe(from, to, direction) {
    let resting = false;
    const adjust = () =>
      this.#modes[direction] === 'stall' || resting || to.writableNeedDrain ? from.pause() : from.resume();
    const pipe = { from, adjust };
    this.#pipes.add(pipe);
    from.setNoDelay().on('data', (bytes) => {
      if (this.#modes[direction] !== 'drop') to.write(bytes);
      if (direction === 'up' && this.bytesPerSecond < Infinity) {
        resting = true;
        setTimeout(() => adjust((resting = false)), (1000 * bytes.length) / this.bytesPerSecond);
      }
      adjust();
    });
    to.on('drain', adjust);
    from.on('error', () => undefined);
    from.on('close', () => {
      this.#pipes.delete(pipe);
      to.end(() => to.destroy());
    });
    adjust();
  }
}
