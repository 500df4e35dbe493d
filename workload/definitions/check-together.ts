import { checkRunCycles } from '../calendar/check-run-cycles.ts';
import { lookupIn } from '../calendar/timetable.ts';
import { Library } from '../library/library.ts';
import { link } from '../library/link.ts';
import { didYouMean, nameKey, quote } from '../names.ts';
import { needsOf, opensOf } from '../plan/controls.ts';
import { countsAcrossJobs } from '../plan/deciders.ts';
import { withRecoveryWorkstations } from '../plan/new-occurrence.ts';
import { checkAcrossStreams } from './check-across-streams.ts';
import { checkControls } from './check-controls.ts';
import { checkFollows } from './check-follows.ts';
import type { ResourceDefinition } from './control-schemas.ts';
import { errorAt, type Finding, type Path } from './finding.ts';
import type { StreamDefinition, Workload } from './workload-schema.ts';

/** Where else a definition may be: `stored` on a controller that will check it, `maybe` there, or `nowhere`. */
export type Elsewhere = 'stored' | 'maybe' | 'nowhere';

// Each suggestion scans all names, and a file that is checked alone may lack thousands.
const MAX_COMPARED = 200;

/** The rules between definitions, each of which is sound by itself. They may come from several files, or a store. */
export function* checkTogether(
  workload: Workload,
  elsewhere: Elsewhere,
  library = new Library(workload),
): Generator<Finding> {
  const { calendars = [], resources = [] } = workload;
  const options = { calendarsMayBeStored: elsewhere === 'stored', calendarNames: calendars.map(({ name }) => name) };
  const calendarNamed = lookupIn(calendars);
  const resourcesByKey = new Map(resources.map((resource) => [nameKey(resource.name), resource]));
  const streams = [];
  for (const [index, written] of workload.streams.entries()) {
    const [{ stream, findings }, path] = [link(written, library), ['streams', index]];
    for (const finding of findings) {
      // A controller will link it with all that it has, and say what is wrong then.
      if (elsewhere === 'stored' && finding.undefinedHere) continue;
      const severity = finding.undefinedHere && elsewhere === 'maybe' ? 'warning' : finding.severity;
      yield { severity, message: finding.message, path: [...path, ...finding.path] };
    }
    // Templates can bring keys that do not go with the job's own.
    if (written.jobs.some(({ uses }) => uses)) yield* checkControls(stream, path);
    if (written.alias !== undefined) yield* checkFollows(stream, path);
    yield* checkRunCycles(stream, calendarNamed, path, options);
    yield* checkResources(withRecoveryWorkstations(stream), resourcesByKey, elsewhere, path);
    streams.push(stream);
  }
  yield* checkAcrossStreams(streams);
}

function* checkResources(
  stream: StreamDefinition,
  resources: ReadonlyMap<string, ResourceDefinition>,
  elsewhere: Elsewhere,
  streamPath: Path,
): Generator<Finding> {
  const needers = [stream, ...stream.jobs];
  if (needers.every(({ needs }) => needs === undefined)) return;
  const places = stream.jobs.map(({ workstation = stream.workstation }) => nameKey(workstation ?? ''));
  const isShared = ({ name }: { name: string }): boolean =>
    resources.has(nameKey(name)) && resources.get(nameKey(name))?.workstation === undefined;
  const isInOnePlace = new Set(places).size <= 1;
  const isCentral = countsAcrossJobs(stream) && (!isInOnePlace || needers.some((one) => needsOf(one).some(isShared)));

  for (const [place, needer] of needers.entries()) {
    for (const [index, { name, quantity }] of needsOf(needer).entries()) {
      const path = [...streamPath, ...(place === 0 ? [] : ['jobs', place - 1]), 'needs', index];
      const resource = resources.get(nameKey(name));
      const { workstation: home, quantity: units = 1 } = resource ?? {};
      if (resource === undefined) {
        if (elsewhere === 'stored') continue;
        const hint =
          resources.size > MAX_COMPARED
            ? ''
            : didYouMean(
                name,
                [...resources.values()].map((other) => other.name),
              );
        const message = `the resource ${quote(name)} is not defined. ${hint}Define it under "resources"`;
        yield { severity: elsewhere === 'maybe' ? 'warning' : 'error', path, message };
      } else if (
        home !== undefined &&
        !(place === 0 ? places : [places[place - 1]]).every((at) => at === nameKey(home))
      ) {
        yield errorAt(path, `${quote(name)} belongs to workstation ${home}, so only jobs on ${home} can need it`);
      } else if (
        home !== undefined &&
        (isCentral || needsOf(needer).some(isShared) || [stream, needer].some((one) => looksElsewhere(one, home)))
      ) {
        const cause = `${quote(name)} is counted by ${home}, but a shared resource, a file elsewhere or a stream-wide limit leaves this job to the controller`;
        yield errorAt(path, `${cause}; take "workstation" off the resource`);
      } else if (quantity > units) {
        const message = `it needs ${quantity} of ${quote(name)}, which has ${units}, so it waits until an operator adds more`;
        yield { severity: 'warning', path, message };
      }
    }
  }
}

function looksElsewhere(owner: Pick<StreamDefinition, 'opens' | 'workstation'>, home: string): boolean {
  return opensOf(owner).some(({ workstation = owner.workstation ?? home }) => nameKey(workstation) !== nameKey(home));
}
