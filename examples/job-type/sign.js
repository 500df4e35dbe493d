import { createHmac } from 'node:crypto';
import { createReadStream } from 'node:fs';

const EMPTY_FILE = 4;

export default async function sign({ file, keySecret, algorithm = 'sha256' }, { secret, publish }) {
  const hmac = createHmac(algorithm, secret(keySecret));
  const content = createReadStream(file);
  for await (const chunk of content) hmac.update(chunk);
  const signature = hmac.digest('hex');
  console.log(`${signature}  ${file}`);
  publish('signature', signature);
  return content.bytesRead === 0 ? EMPTY_FILE : 0;
}
