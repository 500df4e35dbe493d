/**
 * Finds one loop in a graph given as each node's predecessors, and returns its nodes, each following the next.
 * It keeps its own stack: a chain of 100,000 jobs would overflow the real one.
 */
export function findLoop(predecessors: readonly (readonly number[])[]): number[] | undefined {
  const state = new Array<'on-path' | 'cleared' | undefined>(predecessors.length);
  for (const root of predecessors.keys()) {
    if (state[root]) continue;
    const path = [{ node: root, next: 0 }];
    state[root] = 'on-path';
    for (let top; (top = path.at(-1));) {
      const predecessor = predecessors[top.node]?.[top.next++];
      if (predecessor === undefined) {
        state[top.node] = 'cleared';
        path.pop();
      } else if (state[predecessor] === 'on-path') {
        const nodes = path.map(({ node }) => node);
        return nodes.slice(nodes.indexOf(predecessor));
      } else if (!state[predecessor]) {
        state[predecessor] = 'on-path';
        path.push({ node: predecessor, next: 0 });
      }
    }
  }
  return undefined;
}

/** The message for a loop, given the names of its members, each following the next. */
export function describeLoop(names: readonly string[]): string {
  const members = [...names, names[0]];
  if (members.length > 20) members.splice(10, members.length - 20, `(${members.length - 20} more)`);
  return `dependency loop: ${members.join(' follows ')}; remove one of these`;
}
