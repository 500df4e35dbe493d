// A large graph takes seconds to lay out, and the page must go on meanwhile.
import dagre from '@dagrejs/dagre';
import { NODE, type Layout, type Point, type Shape } from './layout.ts';

const MARGIN = 20;
// Beyond this, ranks that keep edges short and few crossings cost more time than they are worth.
const MOST_EDGES_FOR_CARE = 600;

addEventListener('message', ({ data }: MessageEvent<Shape>) => postMessage(layOut(data)));

function layOut({ nodes, edges }: Shape): Layout {
  const graph = new dagre.graphlib.Graph();
  const isLarge = edges.length > MOST_EDGES_FOR_CARE;
  const ranker = isLarge ? 'tight-tree' : 'network-simplex';
  graph.setGraph({ rankdir: 'LR', nodesep: 14, ranksep: 56, edgesep: 6, marginx: MARGIN, marginy: MARGIN, ranker });
  for (let index = 0; index < nodes; index += 1) graph.setNode(`n${index}`, { ...NODE });
  for (const [from, to] of edges) graph.setEdge(`n${from}`, `n${to}`, {});
  dagre.layout(graph, { disableOptimalOrderHeuristic: isLarge });
  const { width = 0, height = 0 } = graph.graph() as Partial<Layout>;
  const corner = ({ x, y }: Point): Point => ({ x: x - NODE.width / 2, y: y - NODE.height / 2 });
  return {
    ...{ width, height },
    nodes: Array.from({ length: nodes }, (_, index) => corner(graph.node(`n${index}`) as Point)),
    edges: edges.map(([from, to]) => (graph.edge(`n${from}`, `n${to}`) as { points: Point[] }).points.slice(1, -1)),
  };
}
