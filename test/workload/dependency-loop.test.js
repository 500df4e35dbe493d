import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { findLoop } from '../../workload/definitions/dependency-loop.ts';

function canBeOrdered(graph) {
  const done = new Set();
  for (let pass = 0; pass < graph.length; pass += 1) {
    graph.forEach((predecessors, node) => predecessors.every((other) => done.has(other)) && done.add(node));
  }
  return done.size === graph.length;
}

test('a loop is found exactly when the jobs cannot be ordered, and it is a real one', () => {
  const graphs = fc
    .integer({ min: 1, max: 9 })
    .chain((size) => fc.array(fc.array(fc.nat(size - 1), { maxLength: 2 }), { minLength: size, maxLength: size }));
  fc.assert(
    fc.property(graphs, (graph) => {
      const loop = findLoop(graph) ?? [];
      expect(loop.length === 0).toBe(canBeOrdered(graph));
      loop.forEach((node, index) => expect(graph[node]).toContain(loop[(index + 1) % loop.length]));
    }),
    { numRuns: 500 },
  );
});

test('a chain of 100,000 jobs does not overflow the stack', () => {
  expect(findLoop(Array.from({ length: 100_000 }, (_, node) => (node < 99_999 ? [node + 1] : [])))).toBeUndefined();
});
