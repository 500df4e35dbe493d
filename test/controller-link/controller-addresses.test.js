import { expect, test } from '@jest/globals';
import { ControllerAddresses } from '../../controller-link/controller-addresses.ts';
import { startGateway } from '../support/gateways.js';
import { RawAgent } from '../support/raw-agent.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite((site) => site.startController());
const never = new AbortController().signal;

test('an agent that had to poll notices when WebSocket works again, and takes it', async () => {
  const { credential } = await RawAgent.enrolled(site, 'A');
  const gateway = await startGateway(site, { upgrades: 'refuse' });
  const addresses = new ControllerAddresses({ urls: [gateway.url], credential, ca: null, proxy: 'except-loopback' });
  site.onClose(() => addresses.close());
  const transport = async () => {
    const { channel } = await addresses.dial(never);
    channel.close();
    return channel.transport;
  };
  expect([await transport(), await addresses.canImprove(never)]).toEqual(['polling', false]);
  gateway.upgrades = 'pass';
  expect([await addresses.canImprove(never), await transport(), await addresses.canImprove(never)]).toEqual([
    true,
    'websocket',
    false,
  ]);
});
