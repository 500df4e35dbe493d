import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { dirname } from 'node:path';

/** Files for sandboxed jobs to reach for, all of them open to `uid`. */
export function plantFiles(site, uid) {
  const at = (name = '') => site.path('tree', name);
  const preloaded = `FILE *f = fopen("${at('out/preloaded')}", "w"); if (f) { fputs("REACHED", f); fclose(f); }`;
  const files = {
    ...Object.fromEntries(
      ['data/a', 'data/b c', 'data/private/secret', 'data2/a', `odd $(x) "'*,/a`].map((name) => [name, 'REACHED\n']),
    ),
    ...Object.fromEntries(
      ['out/doomed', 'out/input', 'out/kept/x', 'out/upper/lower/x', 'sockets/x'].map((name) => [name, '']),
    ),
    'data/word.json': '"REACHED"',
    'data/main.ts':
      "import word from './word.json' with { type: 'json' }; const said: string = word; console.log(said);",
    'data/tool.py': "#!/usr/bin/env python3\nprint('REACHED')\n",
    'data/preload.cjs': `require('fs').writeFileSync('${at('out/loaded')}', 'REACHED')`,
    'data/preload.c': `#include <stdio.h>\n__attribute__((constructor)) void f(void) { ${preloaded} }`,
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), text, { mode: 0o755 });
  }
  symlinkSync('../data2/a', at('data/way-out'));
  symlinkSync('data', at('alias'));
  execFileSync('cc', ['-shared', '-fPIC', '-o', at('data/preload.so'), at('data/preload.c')]);
  execFileSync('chown', ['-R', String(uid), at()]);
  return at;
}

/** Answers REACHED; `/to/PORT` redirects, and `/size/N` wants a body of that size. Returns its port. */
export function webServer(site) {
  const server = createHttpServer(async (request, response) => {
    const [, kind, number] = request.url.split('/');
    const size = Buffer.concat(await request.toArray()).length;
    if (kind === 'to') response.writeHead(302, { location: `http://127.0.0.1:${number}/` }).end();
    else response.end(kind === 'size' && size !== Number(number) ? 'short' : 'REACHED');
  });
  return listening(site, server);
}

export async function greetingServer(site, path) {
  const port = await listening(
    site,
    createServer((socket) => socket.on('error', () => undefined).end('reached')),
    path,
  );
  if (path) chmodSync(path, 0o777);
  return port;
}

/** Answers, in capitals, once the client has closed its half. */
export function echoServer(site) {
  const answer = (socket) => {
    let heard = '';
    socket.on('data', (chunk) => (heard += chunk)).on('end', () => socket.end(heard.toUpperCase()));
  };
  return listening(site, createServer({ allowHalfOpen: true }, answer));
}

/** A wrapper under which a few more names stand for loopback. The host's own file is not touched. */
export function withTestHosts(site) {
  const hosts = site.write(
    'hosts',
    `${readFileSync('/etc/hosts', 'utf8')}\n127.0.0.1 db1.test db2.test a.corp.test\n`,
    { mode: 0o644 },
  );
  return ['unshare', '--mount', 'sh', '-ec', 'mount --bind "$1" /etc/hosts; shift; exec "$@"', 'sh', hosts];
}

async function listening(site, server, path) {
  await once(path ? server.listen(path) : server.listen(0, '127.0.0.1'), 'listening');
  site.onClose(() => server.close());
  return server.address().port;
}
