// Run by a root agent as `node observe-as-user.js USER [FOLDER]`: scans for it with USER's rights, until it goes.
// Only the kernel knows what a user may see, given access control lists and NFS servers that distrust root.
import { ownObserver } from '../../jobtypes/filewatch/scan.ts';
import type { Observer } from '../../jobtypes/filewatch/sight.ts';
import { homeOrRoot } from './account.ts';
import { switchFailure, switchUser } from './switch-user.ts';

const [user = '', folder] = process.argv.slice(2);
const observer = becomeObserver();

process.on('message', ([number, ...request]: [number, ...Parameters<Observer>]) => {
  void observer(...request).then((sight) => process.connected && process.send?.([number, sight]));
});
process.on('disconnect', () => process.exit());

function becomeObserver(): Observer {
  try {
    const account = switchUser(user);
    return ownObserver(folder ?? homeOrRoot(account));
  } catch (error) {
    return () => Promise.resolve({ kind: 'denied', cause: `cannot become user ${user}: ${switchFailure(error)}` });
  }
}
