#!/usr/bin/env node
import { VERSION } from '../host/installation.ts';
import { reportFailure } from './twsinst/failure.ts';
import { parseFlags } from './twsinst/flags.ts';
import { HELP } from './twsinst/help.ts';
import { install } from './twsinst/install.ts';
import { Owner } from './twsinst/owner.ts';
import { Session } from './twsinst/session.ts';
import { uninstall } from './twsinst/uninstall.ts';
import { changeVersion } from './twsinst/update.ts';

const ACTIONS = { new: install, update: changeVersion, restore: changeVersion, uninst: uninstall };

let session: Session | undefined;
try {
  const flags = parseFlags(process.argv.slice(2));
  session = new Session(flags);
  // Whatever root's own is, the user must be able to read what is installed.
  process.umask(0o022);
  if (flags.action === 'u' || flags.action === 'v') session.say(flags.action === 'u' ? HELP : `Outrider ${VERSION}`);
  else {
    for (const remark of flags.remarks) session.say(remark);
    await ACTIONS[flags.action](session, Owner.named(flags.uname, flags.skip_usercheck ?? flags.action !== 'new'));
  }
} catch (error) {
  reportFailure('twsinst', error, (text) => (session ? session.say(text, process.stderr) : console.error(text)));
}
