import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { listen } from './listen.js';

/** A controller written from docs/protocol.md alone. It acknowledges no report, and sends what a test tells it to. */
export class RawController {
  reports = [];
  logs = {};
  links = 0;

  static async start(site) {
    const controller = new RawController();
    const server = createServer(async (request, response) => {
      const body = Buffer.concat(await request.toArray());
      response.end(JSON.stringify(request.url.endsWith('/logs') ? controller.#collect(body) : { name: 'A1' }));
    });
    new WebSocketServer({ server }).on('connection', (socket) =>
      socket.on('message', (data) => controller.#hear(socket, JSON.parse(data))),
    );
    controller.url = `http://127.0.0.1:${await listen(site, server)}`;
    return controller;
  }

  run(attempt, job) {
    const command = {
      type: 'run',
      attempt,
      position: 1,
      job: { name: 'J', ...job },
      stream: 'S',
      scheduledAt: 0,
      submittedAt: 0,
      master: 'raw',
    };
    this.socket.send(JSON.stringify({ type: 'batch', ack: 0, first: ++this.sent, messages: [command] }));
  }

  results(attempt) {
    return this.reports.filter((report) => report.type === 'ended' && report.attempt === attempt);
  }

  #hear(socket, frame) {
    if (frame.type === 'batch')
      return frame.messages.forEach((report, index) => (this.reports[frame.first + index - 1] = report));
    Object.assign(this, { socket, sent: frame.received, links: this.links + 1 });
    return socket.send(JSON.stringify({ type: 'welcome', protocol: 1, received: 0, heartbeatMs: 60_000 }));
  }

  #collect(body) {
    let position = body.indexOf('\n') + 1;
    const stored = JSON.parse(body.subarray(0, position)).map(({ attempt, offset, length }) => {
      const bytes = body.toString('latin1', position, (position += length));
      const log = this.logs[attempt] ?? '';
      return (this.logs[attempt] = offset === log.length ? log + bytes : log).length;
    });
    return { stored };
  }
}
