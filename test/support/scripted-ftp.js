import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { listen } from './listen.js';

/**
 * An anonymous FTP server with one folder, for what no real one can be made to do. `files` maps names to text.
 * `commands` replaces the handling of some: each gets the argument and `send`, and returns the reply.
 */
export async function scriptedFtp(site, files, commands = {}) {
  const server = createServer((control) => {
    let data;
    const reply = (line) => control.write(`${line}\r\n`);
    const open = () => (reply('150 Go on'), data);
    const send = async (text) => void (await open()).end(text);
    let renamed;
    const usual = {
      USER: () => '230 In',
      TYPE: () => '200 Set',
      PWD: () => '257 "/"',
      CWD: (path) => (['.', '/'].includes(path) ? '250 There' : '550 No folder'),
      SIZE: (name) => (name in files ? `213 ${files[name].length}` : '550 No file'),
      async EPSV() {
        const passive = createServer((socket) => socket.on('error', () => undefined));
        data = once(passive, 'connection').then(([socket]) => socket);
        return `229 Passive (|||${await listen(site, passive)}|)`;
      },
      async LIST() {
        await send(
          Object.keys(files)
            .map((name) => `-rw-r--r-- 1 a a 1 Jan 01 2020 ${name}\r\n`)
            .join(''),
        );
        return '226 Done';
      },
      RETR: async (name) => (await send(files[name]), '226 Done'),
      STOR: async (name) => ((files[name] = (await (await open()).toArray()).join('')), '226 Done'),
      DELE: (name) => (delete files[name], '250 Deleted'),
      RNFR: (name) => ((renamed = name), '350 To what?'),
      RNTO(name) {
        if (name in files) return '550 It exists';
        files[name] = files[renamed];
        return usual.DELE(renamed);
      },
    };
    site.onClose(() => control.destroy());
    control.setNoDelay();
    reply('220 Ready');
    const lines = createInterface({ input: control, crlfDelay: Infinity }).on('error', () => undefined);
    lines.on('line', async (line) => {
      const [, verb, argument] = /^(\S*) ?(.*)/.exec(line);
      reply(await (commands[verb] ?? usual[verb] ?? (() => '502 Unknown'))(argument, send));
    });
  });
  return { protocol: 'ftp', host: '127.0.0.1', port: await listen(site, server) };
}
