// What StartUpLwa, ShutDownLwa and their IBM i twins run: `node lwa.js start|stop FOLDER [-direct]`.
import { Control } from './twsinst/control.ts';
import { reportFailure } from './twsinst/failure.ts';
import { Instance } from './twsinst/instance.ts';
import { launch } from './twsinst/launch.ts';
import { Owner } from './twsinst/owner.ts';

const [verb, folder = '', extra = ''] = process.argv.slice(2);
const instance = new Instance(folder);
try {
  if (verb === 'launch') await launch(instance, extra);
  else {
    const control = new Control(instance, Owner.named(instance.require().user, true));
    if (verb === 'start')
      console.log(`Agent ${(await control.start({ direct: extra === '-direct' })).name} is running.`);
    else await control.stop().then(() => console.log('The agent is stopped. Its jobs run on.'));
  }
} catch (error) {
  reportFailure('outrider', error, console.error);
}
