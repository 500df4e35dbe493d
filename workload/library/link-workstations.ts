import { MOMENT_KEYS, parseMoment } from '../moment.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import type { Linking } from './linking.ts';

/** Applies what the definitions of its workstations say. */
export function linkWorkstations(stream: StreamDefinition, linking: Linking): StreamDefinition {
  const { library } = linking;
  if (library.all('workstation').length === 0) return stream;
  const home = library.find('workstation', stream.workstation);
  if (home?.unusable) linking.error(['workstation'], `${home.name} cannot be used: ${home.unusable}`);
  const jobs = stream.jobs.map((written, index) => {
    const place = library.find('workstation', written.workstation ?? stream.workstation);
    if (place === undefined) return written;
    if (place.unusable && place !== home)
      linking.error(['jobs', index, 'workstation'], `${place.name} cannot be used: ${place.unusable}`);
    const job = place.os === 'ibmi' ? asIbmiJob(written) : written;
    const zone = stream.timezone === undefined && place.timezone !== home?.timezone ? place.timezone : undefined;
    return { ...job, ...(zone && momentsIn(zone, job)), ...(place.ignore && { nop: true }) };
  });
  return {
    ...stream,
    ...(home?.timezone && { timezone: stream.timezone ?? home.timezone }),
    ...(home?.ignore && { status: 'pending' }),
    jobs,
  };
}

/** A job that is only a command, taken as CL. Any other stays as it is. */
export function asIbmiJob(job: JobDefinition): JobDefinition {
  const { run, with: settings, ...rest } = job;
  const command = run ?? (job.type === undefined && settings?.args === undefined ? settings?.program : undefined);
  return command === undefined ? job : { ...rest, type: 'ibmi', with: { command } };
}

function momentsIn(zone: string, job: JobDefinition): Partial<JobDefinition> {
  const zoned = MOMENT_KEYS.flatMap((key) => {
    const moment = job[key] === undefined ? undefined : parseMoment(job[key]);
    return moment?.kind === 'clock' && moment.zone === undefined ? [[key, `${job[key] ?? ''} ${zone}`] as const] : [];
  });
  return Object.fromEntries(zoned);
}
