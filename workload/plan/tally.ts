import { parseTest, type DependencyTest } from '../dependency-test.ts';
import type { Dependency } from './dependencies.ts';
import type { Verdict } from './verdict.ts';

/** `unresolved`: it is not yet known which run of another stream is meant. */
export type EdgeVerdict = Verdict | 'unresolved';

interface Group extends Record<EdgeVerdict, number> {
  needed: number;
  /** The pending or unresolved edges that lead to other streams. */
  outside: number;
}

/** One dependency of one job or occurrence, with what it last came to. */
export interface Edge<Owner> {
  readonly owner: Owner;
  readonly dependency: Dependency;
  readonly test?: DependencyTest;
  readonly group: Group;
  verdict: EdgeVerdict;
}

/** `outside`: pending, but on nothing within its own occurrence. */
export type Standing = Verdict | 'outside';

/** Counts the verdicts on a set of dependencies, so that a change costs the same for a fan-in of any size. */
export class Tally<Owner> {
  readonly edges: Edge<Owner>[];
  readonly #plain = emptyGroup();
  readonly #others: Group[] = [];

  constructor(owner: Owner, dependencies: readonly Dependency[]) {
    const groups = new Map<number | 'conditional', Group>();
    this.edges = dependencies.map((dependency) => {
      const { join, if: condition } = dependency;
      const key = join?.index ?? (condition === undefined ? undefined : 'conditional');
      const group = key === undefined ? this.#plain : (groups.get(key) ?? emptyGroup());
      if (key !== undefined && !groups.has(key)) this.#others.push(group);
      if (key !== undefined) groups.set(key, group);
      group.needed = join?.atLeast ?? group.needed + 1;
      const test = condition === undefined ? undefined : parseTest(condition);
      const edge: Edge<Owner> = { owner, dependency, test, group, verdict: 'unresolved' };
      count(edge, 1);
      return edge;
    });
  }

  /** Returns whether that changed anything. */
  set(edge: Edge<Owner>, verdict: EdgeVerdict): boolean {
    if (edge.verdict === verdict) return false;
    count(edge, -1);
    edge.verdict = verdict;
    count(edge, 1);
    return true;
  }

  /** Conditions are judged after the plain dependencies, or a suppressed job would free its successors too early. */
  standing(): Standing {
    const plain = standingOf(this.#plain);
    if (this.#others.length === 0 || plain === 'barred' || plain === 'pending') return plain;
    const others = this.#others.map(standingOf);
    const order: Standing[] = plain === 'met' ? ['barred', 'unmet', 'pending', 'outside'] : ['pending'];
    return order.find((standing) => others.includes(standing)) ?? plain;
  }

  isResolved(): boolean {
    return this.#plain.unresolved === 0 && this.#others.every(({ unresolved }) => unresolved === 0);
  }

  /** The edges that are still in the way. */
  wanting(): Edge<Owner>[] {
    return this.edges.filter(({ verdict, group }) => verdict !== 'met' && group.met < group.needed);
  }
}

function standingOf({ needed, met, pending, unresolved, barred, outside }: Group): Standing {
  if (met >= needed) return 'met';
  if (met + outside >= needed) return 'outside';
  const possible = met + pending + unresolved;
  if (possible >= needed) return 'pending';
  return possible + barred >= needed ? 'barred' : 'unmet';
}

function count<Owner>({ group, verdict, dependency }: Edge<Owner>, sign: 1 | -1): void {
  group[verdict] += sign;
  if (dependency.kind === 'stream' && (verdict === 'pending' || verdict === 'unresolved')) group.outside += sign;
}

function emptyGroup(): Group {
  return { needed: 0, met: 0, pending: 0, unresolved: 0, unmet: 0, barred: 0, outside: 0 };
}
