import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { PRIVATE_FOLDER } from '../../../host/data-folder.ts';
import { WORK_FOLDER } from './names.ts';
import { storeNew } from './stored.ts';

export const SYSTEM_LIBRARIES = ['QSYS', 'QSYS2', 'QHLPSYS', 'QUSRSYS'];
export const USER_LIBRARIES = ['QGPL', 'QTEMP'];
export const SHIPPED_LIBRARIES = [...SYSTEM_LIBRARIES, 'QGPL', 'QTWS', 'QTWSTOOLS'];

const SHIPPED: Record<string, unknown> = {
  'QGPL.LIB/QBATCH.JOBQ': { maxActive: 1 },
  'QGPL.LIB/QDFTJOBD.JOBD': {},
  'QGPL.LIB/QBATCH.JOBD': {},
  'QGPL.LIB/QMAESTRO.JOBD': {},
  'QGPL.LIB/QPRINT.OUTQ': {},
  'QGPL.LIB/QCLSRC.FILE/.attributes': { recordLength: 80, isSource: true },
  'QSYS.LIB/QSYSNOMAX.JOBQ': { maxActive: null },
  'QSYS.LIB/QUSRNOMAX.JOBQ': { maxActive: null },
  'QSYS.LIB/QCPFMSG.MSGF': {},
  'QSYS.LIB/QSYSOPR.MSGQ': {},
  'QSYS.LIB/QMAESTRO.USRPRF': { description: 'QGPL/QMAESTRO' },
  'QTWS.LIB/QCOMPLETE.MSGQ': {},
  ...Object.fromEntries(
    [
      'QSYS.LIB/QCMDEXC',
      'QTWS.LIB/TWSEXEC',
      ...['JAPJOB1', 'TOUCH', 'RMDIR', 'CAT', 'QDSPF'].map((name) => `QTWSTOOLS.LIB/${name}`),
    ].map((path) => [`${path}.PGM`, { builtIn: path.replace(/.*\//, '') }]),
  ),
};

/** The emulated system of a data folder. */
export function systemFolderIn(data: string): string {
  return join(data, 'ibmi');
}

/** Makes what a new system has, unless that has been done. Several jobs may do so at once. */
export function ensureSystem(root: string): string {
  const done = join(root, WORK_FOLDER, 'ready');
  if (existsSync(done)) return root;
  mkdirSync(root, { recursive: true, mode: PRIVATE_FOLDER });
  const libraries = [...SHIPPED_LIBRARIES.map((name) => `${name}.LIB`), 'QGPL.LIB/QCLSRC.FILE'];
  const work = ['jobs', 'live', 'locks'].map((name) => join(WORK_FOLDER, name));
  for (const folder of ['tmp', 'home', 'maestro/stdlist', ...work, ...libraries.map((name) => `QSYS.LIB/${name}`)])
    mkdirSync(join(root, folder), { recursive: true });
  for (const [path, content] of Object.entries(SHIPPED)) storeNew(join(root, 'QSYS.LIB', path), content);
  storeNew(done, { format: 1 });
  return root;
}
