import { Socket } from 'node:net';
import { errorCode } from '../../workload/problem.ts';
import type { Letter } from './digest.ts';
import { smtpRoute, type Email } from './receiver-settings.ts';

// For the whole exchange, so that a server which trickles its answers cannot hold the queue.
const TIMEOUT_MS = 60_000;
const CONNECT_MS = 15_000;

/** Hands one plain-text message to the SMTP server. Returns the addresses that it refused, if it took any other. */
export async function sendEmail(
  email: Email,
  ca: string | undefined,
  { id, subject, text }: Letter,
  signal: AbortSignal,
): Promise<string[]> {
  const { createTransport } = await import('nodemailer');
  const [{ from, to, user, password }, { host, port, tls }] = [email, smtpRoute(email)];
  // A socket of our own is the only way to break off a message.
  const socket = new Socket();
  const transport = createTransport({
    ...{ host, port, socket, connectionTimeout: CONNECT_MS, greetingTimeout: CONNECT_MS },
    ...{ secure: tls === 'implicit', requireTLS: tls === 'starttls', ignoreTLS: tls === 'none' },
    tls: { ca, rejectUnauthorized: true },
    auth: user === undefined ? undefined : { user, pass: password },
  });
  const messageId = `<${id}@${from.replace(/.*@/, '')}>`;
  const headers = { 'Auto-Submitted': 'auto-generated' };
  let giveUp = (): void => undefined;
  const givenUp = new Promise<never>((_resolve, reject) => {
    giveUp = () => reject(new Error(`the message was not taken within ${TIMEOUT_MS / 1000}s`));
  });
  const timer = setTimeout(giveUp, signal.aborted ? 0 : TIMEOUT_MS);
  signal.addEventListener('abort', giveUp);
  try {
    const sending = transport.sendMail({ from, to, subject, text, messageId, headers });
    return (await Promise.race([sending, givenUp])).rejected;
  } catch (error) {
    // The server's words may repeat the login, and viewers see the message.
    throw errorCode(error) === 'EAUTH' ? new Error('the SMTP server refused the login') : error;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', giveUp);
    socket.destroy();
  }
}
