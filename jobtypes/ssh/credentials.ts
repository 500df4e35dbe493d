import ssh2, { type AnyAuthMethod, type AuthHandlerMiddleware } from 'ssh2';
import type { Work } from '../worker/work.ts';
import { LoginFailure } from './login-failure.ts';
import type { Login } from './login-schema.ts';

/** Tries the key and then the password, once each: servers lock an account after a few wrong tries. */
export function authenticator(login: Login, username: string, secret: Work['secret']): AuthHandlerMiddleware {
  let key = keyMethod(login, username, secret);
  let password = login.passwordSecret === undefined ? undefined : secret(login.passwordSecret);

  function choose(offered: readonly string[] | null): AnyAuthMethod | false {
    if (offered === null) return { type: 'none', username };
    if (key && offered.includes('publickey')) {
      const method = key;
      key = undefined;
      return method;
    }
    const answer = password;
    password = undefined;
    if (answer === undefined) return false;
    if (offered.includes('password')) return { type: 'password', username, password: answer };
    if (!offered.includes('keyboard-interactive')) return false;
    // A second question would be for a new password or a code.
    const answers = [answer];
    return {
      type: 'keyboard-interactive',
      username,
      prompt: (_name, _instructions, _language, prompts, finish) => finish(prompts.map(() => answers.pop() ?? '')),
    };
  }

  // The library's types lack the false that ends the tries.
  return (offered, _partly, next) => next(choose(offered) as AnyAuthMethod);
}

function keyMethod(login: Login, username: string, secret: Work['secret']): AnyAuthMethod | undefined {
  if (login.keySecret === undefined) return undefined;
  const passphrase = login.passphraseSecret === undefined ? undefined : secret(login.passphraseSecret);
  const key = ssh2.utils.parseKey(secret(login.keySecret), passphrase);
  if (!(key instanceof Error) && key.isPrivateKey()) return { type: 'publickey', username, key };
  // The log masks the words of a key's header, such as "private".
  const cause = key instanceof Error ? key.message.replace(/ (private|OpenSSH)/g, '') : 'it is a public key';
  const remedy = 'Store one as ssh-keygen writes it, and name its passphrase, if any, in "passphraseSecret".';
  throw new LoginFailure('refused', `The secret ${login.keySecret} is no usable key: ${cause}. ${remedy}`);
}
