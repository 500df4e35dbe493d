import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { escape } from '../messages/message.ts';
import { described, type JobDescription, type Profile } from '../system/descriptions.ts';
import { requireName } from '../system/names.ts';
import type { Found } from '../system/objects.ts';
import { readStored, store } from '../system/stored.ts';
import { createObject, deleter, existing, newPlace, type Family } from './command.ts';

const JOBD = `JOBD! USER~ JOBQ ; JOBPTY INLLIBL ENDSEV LOG LOGCLPGM=*SAME|*NO|*YES INQMSGRPY=*SAME|*RQD|*DFT|*SYSRPYL HOLD=*SAME|*NO|*YES SWS OUTQ
  TEXT~ AUT~ OUTPTY~ PRTDEV~ PRTTXT~ RTGDTA~ RQSDTA~ ACGCDE~ JOBMSGQFL~ JOBMSGQMX~ ALWMLTTHD~ LOGOUTPUT~`;
const USRPRF =
  'USRPRF! PASSWORD~ ; STATUS=*SAME|*ENABLED|*DISABLED CURLIB JOBD TEXT~ USRCLS~ SPCAUT~ GRPPRF~ INLPGM~ INLMNU~ OUTQ~ CCSID~';

export const DESCRIPTION_COMMANDS: Family = {
  CRTJOBD: {
    takes: JOBD,
    run: (args, frame) => createObject(newPlace(args, 'JOBD', 'JOBD', frame), described(args, {})),
  },
  CHGJOBD: {
    takes: JOBD,
    run(args, frame) {
      const { path } = existing(args, 'JOBD', 'JOBD', frame);
      const description = described(args, readStored(path) as JobDescription);
      for (const library of description.libraries ?? []) frame.job.objects.requireLibrary(requireName(library));
      store(path, description);
    },
  },
  DLTJOBD: deleter('JOBD', 'JOBD'),
  CRTUSRPRF: { takes: USRPRF, run: (args, frame) => createObject(profilePlace(args, frame), changed({}, args, frame)) },
  CHGUSRPRF: {
    takes: USRPRF,
    run(args, frame) {
      const { path, name } = profilePlace(args, frame);
      const profile = readStored(path) as Profile | undefined;
      if (profile === undefined) throw escape('CPF2204', name);
      store(path, changed(profile, args, frame));
    },
  },
  DLTUSRPRF: deleter('USRPRF', 'USRPRF'),
};

function profilePlace(args: Arguments, { job }: Frame): Found {
  return job.objects.placeFor({ library: 'QSYS', name: args.name('USRPRF') }, 'USRPRF');
}

function changed(profile: Profile, args: Arguments, frame: Frame): Profile {
  const [status, library] = [args.stated('STATUS', '*SAME'), args.stated('CURLIB', '*SAME')];
  const description = args.stated('JOBD', '*SAME') === undefined ? undefined : existing(args, 'JOBD', 'JOBD', frame);
  return {
    ...profile,
    ...(status !== undefined && { isDisabled: status === '*DISABLED' }),
    ...(library !== undefined && { currentLibrary: library === '*CRTDFT' ? undefined : requireName(library) }),
    ...(description && { description: `${description.library}/${description.name}` }),
  };
}
