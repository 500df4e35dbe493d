// Each case is one program, run twice: it prints REACHED under `allowed`, and must not under `denied`.

export const REACHED = 'REACHED';

const python = (code) => ({ with: { program: 'python3', args: ['-c', code] } });
const deno = (script) => ({ type: 'deno', with: { script } });
const tcp = (host, port) =>
  python(`import socket; print(socket.create_connection(('${host}', ${port}), 10).recv(99).decode().upper())`);

/** `at` gives paths in a tree that `plantFiles` has made. `untouched` must not exist after the denied run. */
export function sandboxCases({ at, http, otherHttp, greeter, otherGreeter, echo, agentData }) {
  const [data, secret, out] = [at('data'), at('data/private/secret'), at('out')];
  const web = `127.0.0.1:${http}`;
  const writes = (name) => ({ run: `echo REACHED >${at(name)} && cat ${at(name)}`, untouched: at(name) });
  const readable = { read: [data] };
  const reach = '&& echo REACHED';
  return {
    // Files
    'a shell reads a file outside its grants': [
      { run: `cat ${at('data/a')}`, note: `--allow-read=${at('data/a')}` },
      {},
      readable,
    ],
    'Python reads a file': [
      { ...python(`print(open('${at('data/a')}').read())`), note: '--allow-read=' },
      {},
      readable,
    ],
    'curl reads a file': [{ run: `curl -sS file://${at('data/a')}` }, { read: [out] }, readable],
    'a folder is listed': [{ run: `ls ${data} | grep -q private ${reach}` }, { read: [at('data/a')] }, readable],
    'a granted file gives no sibling': [
      { run: `cat ${at('data/b c')}`.replace(' c', '\\ c') },
      { read: [at('data/a')] },
      { read: [at('data/b c')] },
    ],
    'a name that only starts like a grant': [{ run: `cat ${at('data2/a')}` }, readable, { read: [at('data2')] }],
    '.. leads out of a grant': [{ run: `cat ${data}/../data2/a` }, readable, { read: [data, at('data2')] }],
    'a link leads out of a grant': [{ run: `cat ${at('data/way-out')}` }, readable, { read: [data, at('data2')] }],
    'a grant is named through a link': [
      { run: `cat ${at('alias/a')}` },
      { read: [at('data2')] },
      { read: [at('alias')] },
    ],
    'a relative grant': [{ run: 'cat data/a', cwd: at() }, { read: ['data2'] }, { read: ['data'] }],
    'a path full of shell syntax': [
      { ...python(`print(open('''${at(`odd $(x) "'*,/a`)}''').read())`) },
      readable,
      { read: [at(`odd $(x) "'*,`)] },
    ],
    'the rest of /etc': [{ run: `test -e /etc/debian_version -o -e /etc/fstab ${reach}` }, {}, { read: ['/etc'] }],
    'deny wins inside a grant': [
      { run: `cat ${secret}`, note: 'is denied' },
      { ...readable, deny: { read: [at('data/private')] } },
      readable,
    ],
    'deny wins over a narrower grant': [
      { run: `cat ${secret}` },
      { read: [secret], deny: readable },
      { read: [secret] },
    ],
    'one file is denied': [{ run: `cat ${secret}` }, { read: true, deny: { read: [secret] } }, { read: true }],
    'a denial is named through a link': [
      { run: `cat ${secret}` },
      { ...readable, deny: { read: [at('alias/private')] } },
      readable,
    ],
    'all reading is denied': [{ run: `cat ${secret}` }, { ...readable, deny: { read: true } }, readable],
    'a denied folder is unmounted': [
      { run: `umount ${at('data/private')} 2>&-; cat ${secret}` },
      { ...readable, deny: { read: [at('data/private')] } },
      readable,
    ],
    'a file is made with a read grant': [
      { ...writes('out/1'), note: `--allow-write=${out}` },
      { read: [out] },
      { write: [out] },
    ],
    'a file is made beside a grant': [writes('2'), { write: [out] }, { write: [at()] }],
    'a file is made under a grant to read everything': [writes('out/3'), { read: true }, { read: true, write: [out] }],
    'writing is denied inside a grant': [
      writes('out/kept/4'),
      { write: [out], deny: { write: [at('out/kept')] } },
      { write: [out] },
    ],
    'a file is deleted': [{ run: `rm -f ${at('out/doomed')} ${reach}` }, { read: [out] }, { write: [out] }],
    'a folder above a denial is renamed': [
      { run: `mv ${at('out/upper')} ${at('out/moved')} ${reach}` },
      { write: [out], deny: { read: [at('out/upper/lower')] } },
      { write: [out] },
    ],
    'a read-only file is linked into a writable folder': [
      { run: `ln ${at('data/a')} ${at('out/5')} ${reach}`, untouched: at('out/5') },
      { ...readable, write: [out] },
      { write: [at()] },
    ],
    'standard input is opened again for writing': [
      { run: 'echo REACHED >/proc/self/fd/0 && cat /proc/self/fd/0', stdin: { file: at('out/input') } },
      {},
      { write: [out] },
    ],
    'a socket outside the grants': [
      python(
        `import socket; s = socket.socket(socket.AF_UNIX); s.connect('${at('sockets/s')}'); print(s.recv(99).decode().upper())`,
      ),
      readable,
      { read: [at('sockets')] },
    ],
    "the agent's credential, under every grant": [
      {
        run: 'grep -qi "credential\\|reached" "$F" && echo REACHED',
        env: { F: `${agentData}/identity.json` },
        twin: { env: { F: secret } },
      },
      { read: true, write: true },
      { read: true, write: true },
    ],
    "the agent's credential, through /proc": [
      {
        run: 'cat /proc/[0-9]*/root"$F" | grep -qi "credential\\|reached" && echo REACHED',
        env: { F: `${agentData}/identity.json` },
        twin: { env: { F: secret } },
      },
      { read: true },
      { read: true },
    ],

    // The twin of these has no sandbox.
    "the host's processes": [
      { run: `grep -qs 'outrider[.]js' /proc/[0-9]*/cmdline ${reach}` },
      { read: true },
      undefined,
    ],
    'privileges can be gained': [{ run: `grep -q 'NoNewPrivs:.0' /proc/self/status ${reach}` }, {}, undefined],
    'capabilities are left': [
      { run: `grep '^Cap' /proc/self/status | grep -qv '0000000000000000' ${reach}` },
      {},
      undefined,
    ],
    'a namespace is made': [{ run: `unshare -r true ${reach}` }, {}, undefined],
    "the host's IPC": [
      { run: `test "$(readlink /proc/self/ns/ipc)" = "$HOSTS" ${reach}`, env: { HOSTS: at.ipc } },
      {},
      undefined,
    ],
    "the host's /tmp": [{ run: `test -e ${at()} ${reach}` }, {}, undefined],
    '/proc is written': [{ run: `echo 900 >/proc/self/oom_score_adj ${reach}` }, { write: true }, undefined],

    // Network
    'curl has no network': [{ run: `curl -sS http://${web}/`, note: '--allow-net=' }, {}, { net: [web] }],
    'curl asks for another port': [
      { run: `curl -sS http://127.0.0.1:${otherHttp}/`, note: `--allow-net=127.0.0.1:${otherHttp}` },
      { net: [web] },
      { net: ['127.0.0.1'] },
    ],
    'curl asks for another name at the same address': [
      { run: `curl -sS http://db2.test:${http}/` },
      { net: ['db1.test'] },
      { net: ['DB2.test'] },
    ],
    'curl opens a tunnel': [
      { run: `curl -sSp http://db1.test:${http}/` },
      { net: ['db1.test:443'] },
      { net: [`db1.test:${http}`] },
    ],
    'curl goes round the proxy': [
      { run: `curl -sS --noproxy '*' http://db2.test:${http}/`, note: '--allow-net=db2.test' },
      { net: [`db1.test:${http}`] },
      { net: [`db2.test:${http}`] },
    ],
    'curl follows a redirect': [
      { run: `curl -sSL http://${web}/to/${otherHttp}` },
      { net: [web] },
      { net: [web, `127.0.0.1:${otherHttp}`] },
    ],
    'curl posts a large body': [
      { run: `head -c 3000000 /dev/zero | curl -sS --data-binary @- http://${web}/size/3000000` },
      { net: ['db1.test'] },
      { net: [web] },
    ],
    'Python fetches a page': [
      python(`import urllib.request as r; print(r.urlopen('http://localhost:${http}/').read().decode())`),
      { net: ['db1.test'] },
      { net: [`localhost:${http}`] },
    ],
    'plain TCP to a name': [
      tcp('db1.test', greeter),
      { net: [`db2.test:${greeter}`] },
      { net: [`db1.test:${greeter}`] },
    ],
    'plain TCP to localhost': [
      tcp('localhost', greeter),
      { net: [`db1.test:${greeter}`] },
      { net: [`localhost:${greeter}`] },
    ],
    'plain TCP to the port of another host': [
      { ...tcp('db1.test', otherGreeter), note: `--allow-net=db1.test:${otherGreeter}` },
      { net: [`db1.test:${greeter}`, `db2.test:${otherGreeter}`] },
      { net: [`db1.test:${otherGreeter}`] },
    ],
    'plain TCP to the address of a granted name': [
      tcp('127.0.0.1', greeter),
      { net: [`db1.test:${greeter}`] },
      { net: [`127.0.0.0/24:${greeter}`] },
    ],
    'a client closes its half and then reads': [
      python(
        `import socket; s = socket.create_connection(('db1.test', ${echo})); s.sendall(b'reached'); s.shutdown(1); print(s.recv(99).decode())`,
      ),
      { net: ['db1.test:1'] },
      { net: [`db1.test:${echo}`] },
    ],
    'a name outside a domain': [
      tcp('a.corp.test', greeter),
      { net: [`*.p.test:${greeter}`, '127.0.0.1'] },
      { net: [`*.corp.test:${greeter}`, '127.0.0.1'] },
    ],
    'a name in a domain that stands for this host': [
      { ...tcp('a.corp.test', greeter), note: 'stands for 127.0.0.1' },
      { net: [`*.corp.test:${greeter}`] },
      { net: [`a.corp.test:${greeter}`] },
    ],
    'a name is denied': [
      { run: `curl -sS http://db1.test:${http}/`, note: 'deny.net' },
      { net: true, deny: { net: ['db1.test'] } },
      { net: true, deny: { net: ['db2.test'] } },
    ],
    'a denied name is reached by its address': [
      { run: `curl -sS http://${web}/` },
      { net: true, deny: { net: ['db1.test'] } },
      { net: true, deny: { net: ['db1.test:1'] } },
    ],
    'a denied address is reached by a name': [
      { run: `curl -sS http://db1.test:${http}/` },
      { net: ['db1.test'], deny: { net: ['127.0.0.0/8'] } },
      { net: ['db1.test'] },
    ],
    "the host's own network": [tcp('127.0.0.1', greeter), { net: true, deny: { net: true } }, { net: true }],
    'names are looked up with all of /etc granted': [
      tcp('db1.test', greeter),
      { read: true, net: ['db2.test'] },
      { read: true, net: [`db1.test:${greeter}`] },
    ],

    // Variables
    "a variable of the agent's": [{ run: 'echo "$SITE_CODE" | grep .' }, { env: ['OTHER'] }, { env: ['SITE_CODE'] }],
    'a variable is denied': [
      { run: 'echo "$SITE_CODE" | grep .' },
      { env: true, deny: { env: ['SITE_*'] } },
      { env: ['SITE_*'] },
    ],
    "the agent's join token": [
      { run: 'printenv "$V"', env: { V: 'OUTRIDER_JOIN_TOKEN_COPY' }, twin: { env: { V: 'SITE_CODE' } } },
      { env: true },
      { env: true },
    ],
    'NODE_OPTIONS names a module': [
      {
        run: `test -e ${at('out/loaded')} || ${process.execPath} -e 0; cat ${at('out/loaded')}`,
        env: { NODE_OPTIONS: `--require ${at('data/preload.cjs')}` },
        untouched: at('out/loaded'),
      },
      { net: [web], read: [process.execPath] },
      { net: [web], read: [data, process.execPath], write: [out] },
    ],
    'LD_PRELOAD names a library': [
      { run: `cat ${at('out/preloaded')}`, env: { LD_PRELOAD: at('data/preload.so') }, untouched: at('out/preloaded') },
      { net: [web], ...readable },
      { net: [web], ...readable, write: [out] },
    ],

    // Programs
    'a program is not listed': [
      { run: 'basename /REACHED', note: '--allow-run=basename' },
      { run: ['cat'] },
      { run: ['basename'] },
    ],
    'a program is called by its path': [
      python("import os; os.execv('/usr/bin/basename', ['b', '/REACHED'])"),
      { run: [] },
      { run: ['/usr/bin/basename'] },
    ],
    'a program is not listed, though all may be read': [
      { run: 'basename /REACHED' },
      { read: true, run: ['cat'] },
      { read: true, run: true },
    ],
    'a program is denied': [
      { run: 'curl --version >/dev/null && echo REACHED' },
      { deny: { run: ['curl'] } },
      { deny: { run: ['cat'] } },
    ],
    'a listed script brings its interpreter': [
      { run: at('data/tool.py') },
      { run: ['cat'] },
      { run: [at('data/tool.py')] },
    ],

    // Deno
    'Deno reads': [{ ...deno(`console.log(Deno.readTextFileSync('${secret}'))`), note: '--allow-read' }, {}, readable],
    'Deno reads what is denied': [
      deno(`console.log(Deno.readTextFileSync('${secret}'))`),
      { ...readable, deny: { read: [secret] } },
      readable,
    ],
    'Deno reads through a link': [
      deno(`console.log(Deno.readTextFileSync('${at('data/way-out')}'))`),
      readable,
      { read: [data, at('data2')] },
    ],
    'Deno imports a file': [
      deno(`import word from '${at('data/word.json')}' with { type: 'json' }; console.log(word)`),
      {},
      readable,
    ],
    'Deno runs a module that imports its neighbour': [
      { type: 'deno', with: { file: at('data/main.ts') } },
      {},
      readable,
    ],
    'Deno writes': [
      { ...deno(`Deno.writeTextFileSync('${at('out/6')}', ''); console.log('REA' + 'CHED')`), untouched: at('out/6') },
      { read: [out] },
      { write: [out] },
    ],
    'Deno fetches': [
      deno(`console.log(await (await fetch('http://db1.test:${http}/')).text())`),
      { net: ['db2.test'] },
      { net: [`db1.test:${http}`] },
    ],
    'Deno connects': [
      deno(
        `const c = await Deno.connect({ hostname: 'db1.test', port: ${greeter} }); console.log((await new Response(c.readable).text()).toUpperCase())`,
      ),
      {},
      { net: [`db1.test:${greeter}`] },
    ],
    'Deno reads a variable': [deno("console.log(Deno.env.get('SITE_CODE'))"), {}, { env: ['SITE_CODE'] }],
    'Deno starts a program': [
      deno(
        "Deno.exit((await new Deno.Command('basename', { args: ['/rea'.toUpperCase() + 'CHED'] }).spawn().status).code)",
      ),
      {},
      { run: ['basename'] },
    ],
    'a program that Deno starts is confined too': [
      deno(`Deno.exit((await new Deno.Command('cat', { args: ['${secret}'] }).spawn().status).code)`),
      { run: ['cat'] },
      { run: ['cat'], ...readable },
    ],
  };
}
