// Runs in a job's network namespace, before the sandbox: opens the sockets that the job will find there, hands them to
// the gatekeeper outside, and exits. A socket stays in the namespace in which it was made.
import { execFileSync, type SendHandle } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { createServer } from 'node:net';
import { covers, netRules, type NetRule } from '../../../workload/net-rule.ts';
import { PROXY_PORT, RULES_VARIABLE, type GateRules } from './network-stage.ts';

export type Door = 'names' | 'proxy' | 'direct' | 'done';

// For a grant with no port. Other ports of its hosts are reached through the proxy.
const USUAL_PORTS = [22, 80, 443];
const [LOOPBACK, ALL_IPV4] = netRules(['127.0.0.0/8', '0.0.0.0/0']) as [NetRule, NetRule];

const rules = netRules((JSON.parse(process.env[RULES_VARIABLE] ?? '') as GateRules).allow);
const hasIpv6 = rules.some((rule) => rule.kind === 'addresses' && !covers(ALL_IPV4, rule));

if (rules.some((rule) => rule.kind === 'any' || (rule.kind === 'addresses' && !covers(LOOPBACK, rule)))) {
  claimEveryAddress('-4');
  if (hasIpv6) claimEveryAddress('-6');
}
const names = createSocket('udp4').bind(53, '127.0.0.1');
await once(names, 'listening');
hand('names', names);
for (const port of new Set([PROXY_PORT, ...rules.flatMap((rule) => rule.port ?? USUAL_PORTS)])) {
  const server = createServer().listen(port, hasIpv6 ? '::' : '0.0.0.0');
  await once(server, 'listening');
  hand(port === PROXY_PORT ? 'proxy' : 'direct', server);
}
hand('done');
await once(process, 'disconnect');
process.exit(0);

function hand(door: Door, socket?: SendHandle): void {
  process.send?.(door, socket);
}

function claimEveryAddress(family: string): void {
  try {
    const env = { PATH: '/usr/sbin:/sbin:/usr/bin:/bin' };
    execFileSync('ip', [family, 'route', 'add', 'local', 'default', 'dev', 'lo'], { env, stdio: 'ignore' });
  } catch {
    writeSync(2, '[outrider: without the program ip (iproute2), an address is reached only through the HTTP proxy]\n');
  }
}
