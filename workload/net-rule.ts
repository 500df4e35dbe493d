import { quote } from './names.ts';

/** A set of network destinations. A single one is a rule too. Without a port, it has every port. */
export type NetRule = { readonly port?: number } & (
  | { readonly kind: 'any' }
  | { readonly kind: 'name' | 'domain'; readonly name: string }
  /** IPv4 addresses lie in ::ffff:0:0/96, so that both ways to write one are equal. */
  | { readonly kind: 'addresses'; readonly first: bigint; readonly bits: number }
);

const IPV4_PREFIX = 0xffffn << 32n;
const NAME = /^(?=.{1,253}$)(?:[a-z0-9_][a-z0-9_-]{0,62}\.)*[a-z0-9_][a-z0-9_-]{0,62}$/;
const FORMS = 'write HOST, HOST:PORT, *.DOMAIN, an address, [IPV6] or ADDRESS/BITS';

/** Returns what is wrong with text that is no rule. */
export function parseNetRule(text: string): NetRule | string {
  if (text.includes('://')) return `${quote(text)} is a URL; give its host alone, with :PORT if you like`;
  const [, host = '', bits, port] = /^(\[[^\]]*\]|[^:/]*)(?:\/(\d{1,3}))?(?::(\d{1,5}))?$/.exec(text) ?? [];
  if (port !== undefined && (Number(port) < 1 || Number(port) > 65_535))
    return `the port of ${quote(text)} must be from 1 to 65535`;
  const hosts = hostsOf(host.toLowerCase(), bits === undefined ? undefined : Number(bits));
  if (hosts === undefined) return `${quote(text)} is not a network destination; ${FORMS}`;
  return port === undefined ? hosts : { ...hosts, port: Number(port) };
}

/** For text that has been checked. */
export function netRules(texts: readonly string[]): NetRule[] {
  return texts.map((text) => {
    const rule = parseNetRule(text);
    if (typeof rule === 'string') throw new Error(rule);
    return rule;
  });
}

/** One host, as a client or the resolver names it; undefined for what is neither a name nor an address. */
export function destination(host: string, port?: number): NetRule | undefined {
  const rule = hostsOf(host.includes(':') && !host.startsWith('[') ? `[${host}]` : host.toLowerCase());
  return rule?.kind === 'name' || rule?.kind === 'addresses' ? { ...rule, port } : undefined;
}

/** Whether every destination of `inner` is one of `outer`. */
export function covers(outer: NetRule, inner: NetRule): boolean {
  if (outer.port !== undefined && outer.port !== inner.port) return false;
  switch (outer.kind) {
    case 'any':
      return true;
    case 'name':
      return inner.kind === 'name' && inner.name === outer.name;
    case 'domain':
      return (
        'name' in inner &&
        (inner.name.endsWith(`.${outer.name}`) || (inner.kind === 'domain' && inner.name === outer.name))
      );
    case 'addresses':
      return inner.kind === 'addresses' && inner.bits >= outer.bits && masked(inner.first, outer.bits) === outer.first;
  }
}

function hostsOf(written: string, bits?: number): NetRule | undefined {
  const isIpv6 = written.startsWith('[');
  const address = isIpv6 ? ipv6(written.slice(1, -1).toLowerCase()) : ipv4(written);
  if (address !== undefined) {
    const length = bits === undefined ? 128 : bits + (isIpv6 ? 0 : 96);
    return length > 128 ? undefined : { kind: 'addresses', first: masked(address, length), bits: length };
  }
  if (bits !== undefined) return undefined;
  if (written === '*') return { kind: 'any' };
  const name = written.replace(/^\*\./, '').replace(/\.$/, '');
  // The resolver takes 127.1 and 0x7f000001 for addresses.
  if (!NAME.test(name) || /(^|\.)(\d+|0x[0-9a-f]*)$/.test(name)) return undefined;
  return { kind: written.startsWith('*') ? 'domain' : 'name', name };
}

function ipv4(text: string): bigint | undefined {
  const parts = text.split('.');
  if (parts.length !== 4 || !parts.every((part) => /^(0|[1-9]\d{0,2})$/.test(part) && Number(part) < 256))
    return undefined;
  return IPV4_PREFIX | parts.reduce((sum, part) => (sum << 8n) | BigInt(part), 0n);
}

function ipv6(text: string): bigint | undefined {
  // The URL parser writes an address in one way, with no dotted part.
  const url = /^[0-9a-f:.]+$/.test(text) ? URL.parse(`http://[${text}]`) : null;
  if (url === null) return undefined;
  const [head = [], tail = []] = url.hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return groups.reduce((sum, group) => (sum << 16n) | BigInt(`0x${group}`), 0n);
}

function masked(address: bigint, bits: number): bigint {
  const rest = BigInt(128 - bits);
  return (address >> rest) << rest;
}
