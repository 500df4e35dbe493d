import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { until } from './until.js';

/** An agent written from docs/protocol.md alone, which a test can make misbehave. */
export class RawAgent {
  credential = `otr_agent_${randomBytes(24).toString('hex')}`;
  frames = [];
  closed = false;
  sent = 0;

  constructor(site, name) {
    Object.assign(this, { site, name });
  }

  static async enrolled(site, name) {
    const agent = new RawAgent(site, name);
    const { status } = await agent.enrol(await site.token('agent'));
    if (status !== 200) throw new Error(`Enrolment answered ${status}`);
    return agent;
  }

  enrol(joinToken, fields) {
    const body = { name: this.name, credential: this.credential, ...fields };
    return this.site.request('POST', '/link/v1/enrol', { token: joinToken.split('.')[0], body });
  }

  async connect() {
    const { url, ca } = this.site.profile;
    const socket = new WebSocket(`${url}/link/v1/socket`, {
      ca: ca ?? undefined,
      headers: { authorization: `Bearer ${this.credential}` },
    });
    const frames = [];
    Object.assign(this, { socket, frames, closed: false });
    socket.on('message', (data) => frames.push(JSON.parse(data)));
    socket.on('close', () => (this.closed ||= this.socket === socket));
    socket.on('error', () => undefined);
    this.site.onClose(() => socket.terminate());
    await once(socket, 'open');
    return this;
  }

  /** Returns the controller's answer: a welcome or a refusal. */
  async hello(fields) {
    await this.connect();
    const facts = {
      version: '0',
      host: 'raw',
      platform: 'test',
      slots: 4,
      pools: [],
      labels: {},
      jobTypes: ['native'],
    };
    this.send({
      type: 'hello',
      protocol: 1,
      instance: 'one',
      journal: 'first',
      received: 0,
      sent: this.sent,
      acknowledged: 0,
      facts,
      ...fields,
    });
    return until(() => this.frames[0]);
  }

  send(frame) {
    this.socket.send(typeof frame === 'string' ? frame : JSON.stringify(frame));
  }

  /** Sends reports, and waits until they are acknowledged. */
  async report(...messages) {
    this.send({ type: 'batch', ack: 0, first: this.sent + 1, messages });
    this.sent += messages.length;
    await until(() => this.frames.some(({ ack }) => ack >= this.sent));
  }

  get commands() {
    return this.frames.flatMap(({ messages = [] }) => messages);
  }

  async disconnect() {
    this.socket.terminate();
    await this.site.agentIs(this.name, false);
  }

  shipLogs(...pieces) {
    const list = pieces.map(({ text, last = false, ...piece }) => ({
      ...piece,
      last,
      length: Buffer.byteLength(text),
    }));
    const body = Buffer.from(`${JSON.stringify(list)}\n${pieces.map(({ text }) => text).join('')}`);
    return this.site.request('POST', '/link/v1/logs', {
      token: this.credential,
      body,
      headers: { 'content-type': 'application/octet-stream' },
    });
  }
}

export function endReport(attempt, fields) {
  const at = Date.now();
  return {
    type: 'ended',
    attempt,
    at,
    status: 'SUCC',
    returnCode: 0,
    signal: null,
    reason: 'exit',
    message: null,
    startedAt: at,
    pid: 1,
    logBytes: 0,
    ...fields,
  };
}
