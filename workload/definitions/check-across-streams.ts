import { didYouMean, nameKey, quote } from '../names.ts';
import { mentionsIn } from './check-follows.ts';
import { describeLoop, findLoop } from './dependency-loop.ts';
import { errorAt, type Finding, type Path } from './finding.ts';
import type { StreamDefinition } from './workload-schema.ts';

/** A stream's start, its end, or one of its jobs. */
interface Node {
  readonly label: string;
  readonly predecessors: number[];
  /** Where its first dependency on another stream is written. */
  path?: Path;
}

interface StreamNodes {
  readonly stream: StreamDefinition;
  readonly start: number;
  readonly end: number;
  readonly jobs: ReadonlyMap<string, number>;
}

/** Finds dependencies on jobs that their stream does not have, and loops that pass through several streams. */
export function* checkAcrossStreams(streams: readonly StreamDefinition[]): Generator<Finding> {
  const leavesStream = ({ follows = [] }: Pick<StreamDefinition, 'follows'>): boolean =>
    follows.some((entry) => typeof entry !== 'string');
  if (!streams.some((stream) => stream.follows !== undefined || stream.jobs.some(leavesStream))) return;
  const nodes: Node[] = [];
  const all = streams.map((stream) => addNodes(stream, nodes));
  const byKey = new Map(all.map((own) => [nameKey(own.stream.name), own]));

  for (const [index, own] of all.entries()) {
    for (const { dependency, job, path } of mentionsIn(own.stream, ['streams', index])) {
      const other = dependency?.kind === 'stream' ? byKey.get(nameKey(dependency.stream)) : own;
      const node = nodes[own.start + (job ?? -1) + 1];
      if (dependency === undefined || other === undefined || node === undefined) continue;
      const target = dependency.job === undefined ? other.end : other.jobs.get(nameKey(dependency.job));
      if (target === undefined) {
        const hint = didYouMean(
          dependency.job ?? '',
          other.stream.jobs.map(({ name }) => name),
        );
        const message = `stream ${quote(other.stream.name)} has no job ${quote(dependency.job)}. ${hint}`.trim();
        yield { ...errorAt(path, message), undefinedHere: true };
      } else if (dependency.kind === 'job' || dependency.match === 'sameDay') {
        node.predecessors.push(target);
        if (other !== own) node.path ??= path;
      }
    }
  }
  const loop = findLoop(nodes.map(({ predecessors }) => predecessors))?.flatMap((index) => nodes[index] ?? []);
  const path = loop?.find((node) => node.path)?.path;
  if (loop && path) yield errorAt(path, describeLoop(loop.map(({ label }) => label)));
}

function addNodes(stream: StreamDefinition, nodes: Node[]): StreamNodes {
  const start = nodes.push({ label: `the start of ${stream.name}`, predecessors: [] }) - 1;
  const jobs = new Map<string, number>();
  for (const { name } of stream.jobs) {
    jobs.set(nameKey(name), nodes.push({ label: `${stream.name}.${name}`, predecessors: [start] }) - 1);
  }
  const end = nodes.push({ label: `the end of ${stream.name}`, predecessors: [...jobs.values(), start] }) - 1;
  return { stream, start, end, jobs };
}
