import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { SMTPServer } from 'smtp-server';
import { createAuthority, issueServerCertificate } from '../../controller/tls/certificate-authority.ts';
import { until } from './until.js';

/** A webhook on loopback. `answer` returns a status and headers, or nothing to leave the request hanging. */
export async function startHook(site, { answer = () => [204], tls } = {}) {
  const requests = [];
  const server = (tls ? https : http).createServer({ ...tls }, (request, response) => {
    request.toArray().then(
      (chunks) => {
        const body = Buffer.concat(chunks).toString();
        const seen = { path: request.url, headers: request.headers, body, ...JSON.parse(body) };
        const [status, headers] = answer(seen) ?? [];
        requests.push({ ...seen, status });
        if (status) response.writeHead(status, headers).end();
      },
      () => undefined,
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const down = () => server.close().closeAllConnections();
  site.onClose(down);
  const taken = () => requests.filter(({ status }) => status < 300);
  return {
    ...{ requests, taken, down, url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}` },
    up: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    takes: (count) => until(() => taken().length >= count && taken(), { what: `${count} webhooks` }),
  };
}

/** As the Standard Webhooks specification tells a consumer to. */
export function isSigned({ headers, body }, secret) {
  const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`;
  const digest = createHmac('sha256', Buffer.from(secret.slice(6), 'base64'))
    .update(signed)
    .digest('base64');
  const isFresh = Math.abs(Date.now() / 1000 - headers['webhook-timestamp']) < 300;
  return isFresh && headers['webhook-signature'] === `v1,${digest}`;
}

/** An SMTP server on loopback. It turns every client away while `isDown` is set. */
export async function startMailbox(site, options) {
  const box = { mails: [], logins: [], isDown: false };
  const server = new SMTPServer({
    ...(await issueServerCertificate(await createAuthority(), ['127.0.0.1'])),
    ...{ authOptional: true, allowInsecureAuth: true, disableReverseLookup: true, closeTimeout: 1, ...options },
    onConnect: (_session, done) => done(box.isDown ? new Error('Down for upkeep') : undefined),
    onAuth({ username, password }, { secure }, done) {
      box.logins.push({ username, password, secure });
      done(password === 'wrong' ? new Error(`Not ${password}`) : null, { user: username });
    },
    onData(stream, { envelope }, done) {
      void stream.toArray().then((chunks) => {
        box.mails.push({ to: envelope.rcptTo.map(({ address }) => address), ...parseMail(Buffer.concat(chunks)) });
        done();
      });
    },
  }).on('error', () => undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  site.onClose(() => new Promise((resolve) => server.close(resolve)));
  const email = { to: ['ops@example.com'], from: 'outrider@example.com', host: '127.0.0.1' };
  return Object.assign(box, { email: { ...email, port: server.server.address().port } });
}

function parseMail(bytes) {
  const [, head, body] = /^([^]*?)\r\n\r\n([^]*)$/.exec(bytes.toString());
  const fields = head.split(/\r\n(?!\s)/).map((line) => /^(.*?):\s*([^]*)$/.exec(line.replaceAll('\r\n', '')));
  const headers = Object.fromEntries(fields.map(([, name, value]) => [name.toLowerCase(), value]));
  const unquote = (text) => decodeURIComponent(text.replaceAll('%', '%25').replace(/=([0-9A-F]{2})/g, '%$1'));
  const subject = headers.subject.replace(/=\?UTF-8\?Q\?(.*?)\?=\s*/g, (_word, text) =>
    unquote(text.replaceAll('_', ' ')),
  );
  const isQuoted = headers['content-transfer-encoding'] === 'quoted-printable';
  return { headers, subject, text: isQuoted ? unquote(body.replaceAll('=\r\n', '')) : body };
}
