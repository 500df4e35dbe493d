import { describe, expect, test } from '@jest/globals';
import { endReport, RawAgent } from '../support/raw-agent.js';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite(async (site) => {
  await site.startController(['--heartbeat', '1s']);
  await site.startAgent('HONEST');
});

let count = 0;
async function agentWithJob() {
  const agent = await RawAgent.enrolled(site, `RAW${++count}`);
  await agent.hello();
  const [job] = await site.submit([{ run: 'true', workstation: agent.name }]);
  return { agent, job, attempt: (await until(() => agent.commands[0])).attempt };
}

test.each([
  ['text that is not JSON', 'hello?', /not JSON/],
  ['an unknown type', { type: 'shutdown' }, /Malformed frame/],
  ['a second hello', (agent) => ({ type: 'hello', protocol: 1, instance: agent.name }), /Malformed frame/],
  [
    'a report with a bad status',
    { type: 'batch', ack: 0, first: 1, messages: [endReport('a-1.1', { status: 'FINE' })] },
    /status must be equal/,
  ],
  ['a gap', { type: 'batch', ack: 0, first: 5, messages: [endReport('a-1.1')] }, /message 1 is missing/],
  [
    'an acknowledgement of what was never sent',
    { type: 'batch', ack: 9, first: 1, messages: [] },
    /acknowledges message 9/,
  ],
  ['a frame over the limit', 'x'.repeat(5 * 1024 * 1024), /^$/],
])('%s ends that link and no other', async (_fault, frame, message) => {
  const agent = await RawAgent.enrolled(site, `RAW${++count}`);
  await agent.hello();
  agent.send(typeof frame === 'function' ? frame(agent) : frame);
  await until(() => agent.closed);
  expect(agent.frames.find(({ type }) => type === 'refused')?.message ?? '').toMatch(message);
  expect((await site.run({ run: 'true', workstation: 'HONEST' })).status).toBe('SUCC');
  expect((await site.events()).filter(({ type, agent }) => type === 'agent.unlinked' && agent === 'HONEST')).toEqual(
    [],
  );
});

test('a stranger cannot open the link or ship a log', async () => {
  const stranger = new RawAgent(site, 'STRANGER');
  await expect(stranger.connect()).rejects.toThrow('401');
  expect((await stranger.shipLogs()).status).toBe(401);
});

test("an agent can neither report on another's job nor write its log", async () => {
  const { agent } = await agentWithJob();
  const [job] = await site.submit([{ run: `${site.gate('go')}; echo genuine; exit 7`, workstation: 'HONEST' }]);
  await agent.report(endReport(`${job.id}.1`), endReport('nothing-1.1'));
  expect((await agent.shipLogs({ attempt: `${job.id}.1`, offset: 0, text: 'forged', last: true })).json).toEqual({
    stored: [null],
  });
  site.open('go');
  expect(await site.ended(job)).toMatchObject({ returnCode: 7, output: 'genuine\n' });
});

test('a command is sent again until it is acknowledged, and a repeated report counts once', async () => {
  const { agent, job, attempt } = await agentWithJob();
  await agent.report({ type: 'started', attempt, at: Date.now(), pid: 1 });
  await agent.disconnect();
  expect(await agent.hello()).toMatchObject({ type: 'welcome', protocol: 1, received: 1 });
  expect(await until(() => agent.commands[0])).toMatchObject({ type: 'run', attempt, job: { run: 'true' } });

  agent.sent = 0;
  await agent.report(
    { type: 'started', attempt, at: 0, pid: 2 },
    endReport(attempt),
    endReport(attempt, { status: 'ABEND' }),
  );
  expect((await site.events(`job=${job.id}`)).map(({ status }) => status)).toEqual(['INTRO', 'EXEC', 'SUCC']);
});

test('an agent with another journal is asked about its open attempts, and is not sent them again', async () => {
  const { agent, job, attempt } = await agentWithJob();
  await agent.disconnect();
  await agent.hello({ journal: 'second' });
  await until(() => agent.commands.length > 0);
  expect(agent.commands).toEqual([{ type: 'recall', attempt }]);
  await agent.report({ type: 'unknown', attempt, message: 'no record' });
  expect(await site.job(job)).toMatchObject({ status: 'LOST', reason: 'lost' });

  expect((await site.job(job)).logBytes).toBe(0);
});

test('an agent that goes silent is taken offline', async () => {
  const { agent } = await agentWithJob();
  await site.agentIs(agent.name, false);
  expect(agent.frames.filter(({ messages }) => messages?.length === 0).length).toBeGreaterThanOrEqual(3);
});

describe('the collector', () => {
  test('keeps each byte once, whatever is repeated or early', async () => {
    const { agent, job, attempt } = await agentWithJob();
    const ship = async (offset, text, last) => (await agent.shipLogs({ attempt, offset, text, last })).json.stored[0];
    expect([
      await ship(0, 'abc'),
      await ship(0, 'abc'),
      await ship(5, 'fg'),
      await ship(2, 'cde'),
      await ship(5, 'f', true),
      await ship(6, 'g'),
    ]).toEqual([3, 3, 3, 5, 6, 6]);
    expect(String(await site.output(job))).toBe('abcdef');
  });

  test('says so when a result has arrived without all of its log', async () => {
    const { agent, job, attempt } = await agentWithJob();
    await agent.shipLogs({ attempt, offset: 0, text: 'half' });
    await agent.report(endReport(attempt, { logBytes: 8 }));
    await agent.disconnect();
    expect(await site.cli('logs', job.id, '--raw')).toMatchObject({
      code: 1,
      stdout: 'half',
      stderr: expect.stringContaining('last 4 bytes have not arrived'),
    });
  });

  test.each([
    ['no list', 'just bytes', 400],
    ['lengths that do not add up', '[{"attempt":"a-1.1","offset":0,"length":9,"last":false}]\nabc', 400],
    ['a path for an id', '[{"attempt":"../../x","offset":0,"length":0,"last":false}]\n', 400],
    ['no pieces', '[]\n', 200],
  ])('answers a batch with %s', async (_fault, text, status) => {
    const { credential: token } = await RawAgent.enrolled(site, `RAW${++count}`);
    const headers = { 'content-type': 'application/octet-stream' };
    expect((await site.request('POST', '/link/v1/logs', { token, body: Buffer.from(text), headers })).status).toBe(
      status,
    );
  });
});
